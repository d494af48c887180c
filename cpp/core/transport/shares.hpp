// How many units of each row are on each server.
//
// A row has a home, and only a row that is split has units elsewhere. Rows of one unit are never
// split, so for them the homes are all there is.
#pragma once

#include <map>
#include <span>
#include <utility>
#include <vector>

#include "model/splits.hpp"
#include "transport/market.hpp"

namespace edgealloc {

class Shares {
 public:
  // Each row starts whole, on the server that `home` has for it.
  Shares(const Market& market, std::span<Server> home)
      : home_(home), at_home_(market.demand.begin(), market.demand.end()) {}

  Count units(Terminal row, Server server) const {
    if (at_home_.empty()) return home_[row] == server;
    if (home_[row] == server) return at_home_[row];
    const auto found = away_.find({row, server});
    return found == away_.end() ? 0 : found->second;
  }

  void move(Terminal row, Server from, Server to, Count count) {
    if (at_home_.empty() || (home_[row] == from && at_home_[row] == count && units(row, to) == 0)) {
      home_[row] = to;
      return;
    }
    for (const auto& [server, change] : {std::pair(from, -count), std::pair(to, count)}) {
      if (home_[row] == server) {
        at_home_[row] += change;
      } else if ((away_[{row, server}] += change) == 0) {
        away_.erase({row, server});
      }
    }
  }

  // All the units of the rows that have been split, though they may be whole again elsewhere.
  std::vector<Split> splits() const {
    std::vector<Split> splits;
    for (const auto& [pair, units] : away_) {
      const auto [row, server] = pair;
      if (splits.empty() || splits.back().row != row)
        splits.push_back({row, home_[row], at_home_[row]});
      splits.push_back({row, server, units});
    }
    return splits;
  }

  std::span<const Server> homes() const { return home_; }

 private:
  std::span<Server> home_;
  std::vector<Count> at_home_;
  std::map<std::pair<Terminal, Server>, Count> away_;
};

}  // namespace edgealloc
