// Of all optimal allocations, the one with the least mean terminal delay.
#pragma once

#include <span>

#include "model/allocation.hpp"

namespace edgealloc {

// As solve_threshold(), with the least total of all allocations that have the optimal delay and
// serve the most, from any database site.
Allocation solve_least_mean(const Problem& problem, std::span<Server> assignment, Control& control);

}  // namespace edgealloc
