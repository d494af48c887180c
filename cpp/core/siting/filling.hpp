// Spending the servers that a pick leaves unused.
#pragma once

#include <vector>

#include "siting/options.hpp"

namespace edgealloc {

// The pick's servers. While the rules allow, also the one that its sites feed
// within the delay, and that shortens the delays of a sample of the terminals most.
std::vector<Server> fill(const Problem& problem, const Pick& pick, const Rules& rules, double delay,
                         Control& control);

}  // namespace edgealloc
