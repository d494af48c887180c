// The threshold method, from problem to allocation.
#pragma once

#include <span>

#include "model/allocation.hpp"

namespace edgealloc {

// Writes each terminal's server into `assignment`. Throws BadDelay, and what `control` throws.
Allocation solve_threshold(const Problem& problem, std::span<Server> assignment, Control& control);

}  // namespace edgealloc
