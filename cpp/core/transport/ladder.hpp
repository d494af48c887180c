// Good first prices, from ever larger samples of the rows.
//
// Each rung is a sample of the one above, with the capacities scaled, or else its demand. Its
// prices, found from those of the rung below, misplace only about sqrt(stride * n * m) of the n
// rows above it.
//
// The costly part of that error is a whole region that has too many rows, since each must then go
// far. So where searches cost more than a pass, the rows are first ranked by their nearest server,
// and sampled evenly along that order. Every region then has its true share of each sample.
#pragma once

#include <deque>

#include "delays/subset.hpp"
#include "transport/market.hpp"

namespace edgealloc {

class Ladder {
 public:
  // `free` has a price of 0 for every server that may be open, and about `open` are at once.
  Ladder(const Market& market, const Prices& free, Count open, Control& control);

  // Rung 0 is the smallest sample. There may be none, and after the last come all the rows.
  int rungs() const { return static_cast<int>(samples_.size()); }
  Terminal rows(int rung) const {
    return rung < rungs() ? samples_[rung].costs.terminals() : whole_.rows();
  }

  // The prices of a rung, found from others that are near them.
  Prices climb(int rung, const Prices& prices, Control& control) const;

 private:
  struct Rung {
    Subset costs;
    std::vector<Count> demand;
    Count weight;  // as in Draw
  };

  void sample_evenly(std::vector<Terminal> above, Count open, Control& control);
  void sample_by_demand(std::span<const Terminal> order, Count open, Control& control);

  const Market& whole_;
  std::deque<Rung> samples_;
};

}  // namespace edgealloc
