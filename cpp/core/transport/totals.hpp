// Totals of costs, and lower bounds on them, for comparing rivals.
//
// Each unit counts only what it pays above its row's least cost, so that a huge cost which all
// rivals share hides no difference between them. Sums are by tile and then in order, so that the
// number of threads leaves no trace.
#pragma once

#include <span>
#include <vector>

#include "transport/shares.hpp"

namespace edgealloc {

class Totals {
 public:
  // `free` has a price of 0 for every server that some rival has open.
  Totals(const Market& market, const Prices& free, Control& control);

  double of(const Shares& shares) const;

  // For each list, a total that no assignment to its open servers is under. One pass serves all.
  std::vector<double> lower_bounds(std::vector<Prices> lists) const;

 private:
  template <class Add>
  std::vector<double> sum(std::size_t count, Count cost, Add add) const;

  const Market& market_;
  Control& control_;
  Buffer<double> least_;  // of each row
};

}  // namespace edgealloc
