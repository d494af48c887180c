// The least mean within any delay, for given servers and one database.
#pragma once

#include <span>

#include "model/allocation.hpp"

namespace edgealloc {

// Of the allocations within the limit that serve the most, one with the least total. Some must
// exist, and the problem must have devices. It has no certificate. Throws BadDelay.
Allocation least_mean_within(const Problem& problem, double limit, std::span<Server> assignment,
                             Control& control);

}  // namespace edgealloc
