// One threshold search, carried on through variants of a problem that have less capacity.
//
// Less capacity only raises bounds, so each variant starts from those of the problem itself. All
// variants share one roster and one matching, which is repaired where the capacities have changed.
// A variant that a sum of capacities decides mostly passes on the masks as they are, and then reads
// no delay at all.
//
// Invariant. No mask holds an edge above the least bound of any variant that is still open. The
// caller keeps it, by turning to the variant with the least bound, with the next one's as ceiling.
//
// End. Each round of settle() raises a site's bound or the roster's Knowledge, and checks that.
#pragma once

#include <atomic>
#include <vector>

#include "threshold/search.hpp"

namespace edgealloc {

// How many of a call's answers are known. Any thread may add to it or read it.
using Progress = std::atomic<Count>;

class Sweep {
 public:
  // Solves the problem itself. Throws BadDelay.
  Sweep(const Problem& problem, Control& control);
  Sweep(const Sweep&) = delete;

  // The present variant's bound for each site, and the least of them.
  const std::vector<double>& bounds() const { return bounds_.all(); }
  double least_bound() const { return bounds_[bounds_.least()]; }

  double scanned_at() const { return search_.scanned_at(); }

  // Makes another variant the present one. The bounds must be proven for these capacities.
  void turn_to(std::span<const Count> capacity, std::vector<double> bounds);

  // Raises the bounds until the least is the variant's optimum, and returns true; or until all are
  // above `ceiling`, which is finite.
  bool settle(double ceiling);

 private:
  std::vector<Count> capacity_;
  Problem variant_;
  Bounds bounds_;
  Buffer<Group> group_of_;
  Search search_;
  Server site_;  // the last one tested, for which the matching is warm
};

}  // namespace edgealloc
