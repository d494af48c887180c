// The delay after the loss of each server in turn.
//
// A loss's optimum lies between that of the whole problem and the delay of its repair. Where the
// two are equal it is settled. The other losses share one sweep, in the order of their bounds.
//
// End. Each turn of a loss settles it, or raises its least bound, which is checked.
//
// Cost. The repairs, one solve, and for most losses a repair of the matching. Each open loss keeps
// a bound for each site.
#pragma once

#include "model/splits.hpp"
#include "variants/sweep.hpp"

namespace edgealloc {

// For each lost server. A delay is kForbidden where no allocation exists.
struct Losses {
  std::vector<double> repaired;     // if only its terminals move
  std::vector<double> reoptimized;  // if everything may
};

// The database and assignment are a valid allocation, and no allocation has a delay under
// `proven`. Throws BadDelay, and what `control` throws.
Losses failover(const Problem& problem, Server database, std::span<const Server> assignment,
                std::span<const Split> splits, double proven, Progress& progress, Control& control);

}  // namespace edgealloc
