// The optimum at each of several capacities, the same for every server.
//
// From the largest capacity down, each variant's bounds hold for the next, and the optimum only
// rises. So one sweep takes them in turn.
#pragma once

#include "variants/sweep.hpp"

namespace edgealloc {

// The capacities are descending, and replace the problem's own. A delay is kForbidden where no
// allocation exists. Throws BadDelay, and what `control` throws.
std::vector<double> capacity_curve(const Problem& problem, std::span<const Count> capacities,
                                   Progress& progress, Control& control);

}  // namespace edgealloc
