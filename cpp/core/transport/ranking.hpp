// The priced pass: one read of the costs that puts every row on its best buy.
//
// It ranks each server's rows by their margin, in tiers an octave wide. The rows that are cheapest
// to move are then among the first, so that a search for them reads few others.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "transport/offers.hpp"

namespace edgealloc {

class Ranking {
 public:
  static constexpr int kTiers = 32;

  // Sees each batch while it is in cache, with the number of the part and each row's server.
  using Observer = std::function<void(int, const Batch&, const Server*)>;

  // How many parts the pass is worth.
  static int parts(const Market& market, Control& control);

  // Writes each row's server into `home`, or kNoServer if it has no units.
  Ranking(const Market& market, Prices prices, std::span<Server> home, int parts, Control& control,
          const Observer& observe = {});

  // All rows with units, by server and then by tier.
  std::span<const Terminal> rows() const { return ranked_; }

  // The rows that started on a server, in tiers [first, end).
  std::span<const Terminal> rows(Server server, int first = 0, int end = kTiers) const {
    return {ranked_.data() + start_[server * kTiers + first],
            ranked_.data() + start_[server * kTiers + end]};
  }

  // No row that started on `from` in this tier or a later one moves to `to` for less.
  double least_move(Server from, Server to, int tier) const;

 private:
  Prices price_;
  std::int64_t lowest_octave_;  // the exponent of the margins in tier 0
  Buffer<Terminal> ranked_;
  std::vector<Terminal> start_;  // in ranked_, of each server's tiers
};

}  // namespace edgealloc
