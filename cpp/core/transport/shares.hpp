// How many units of each row are on each server.
//
// A row is whole on its home unless it is split. Few are at a time, and none of one unit.
#pragma once

#include <span>
#include <vector>

#include "model/splits.hpp"
#include "transport/market.hpp"

namespace edgealloc {

class Shares {
 public:
  // Each row starts whole, on the server that `home` has for it.
  Shares(const Market& market, std::span<Server> home)
      : demand_(market.demand),
        home_(home),
        is_split_(demand_.size()),
        pieces_(demand_.empty() ? 0 : market.servers()) {}

  bool holds(Terminal row, Server server) const {
    return is_split(row) ? piece(row, server) > 0 : home_[row] == server;
  }

  Count units(Terminal row, Server server) const {
    if (is_split(row)) return piece(row, server);
    return home_[row] == server ? all_of(row) : 0;
  }

  void move(Terminal row, Server from, Server to, Count count);

  // All the units of the rows that are split, by row. The home of such a row may have none.
  std::vector<Split> splits() const;

  std::span<const Server> homes() const { return home_; }

 private:
  struct Piece {
    Terminal row;
    Count units;
  };

  bool is_split(Terminal row) const { return !demand_.empty() && is_split_[row]; }
  Count all_of(Terminal row) const { return demand_.empty() ? 1 : demand_[row]; }
  Count piece(Terminal row, Server server) const;
  void add(Terminal row, Server server, Count change);

  std::span<const Count> demand_;
  std::span<Server> home_;
  std::vector<bool> is_split_;
  std::vector<std::vector<Piece>> pieces_;  // of split rows: on each server, by row
};

}  // namespace edgealloc
