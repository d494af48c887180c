// Of all optimal allocations, the one with the least mean terminal delay.
#pragma once

#include <span>

#include "model/allocation.hpp"

namespace edgealloc {

// Turns an optimal allocation into the best of those that have its delay and serve as many, from
// any database site. The certificate stays as it is.
void refine_mean(const Problem& problem, Allocation& allocation, std::span<Server> assignment,
                 Control& control);

}  // namespace edgealloc
