// Spending the servers that a pick leaves unused.
#pragma once

#include <vector>

#include "siting/options.hpp"

namespace edgealloc {

// The pick's servers, and more while the rules allow. Each time, of those that its sites feed
// within the delay, it adds the one that most shortens the delays of a sample of the terminals.
std::vector<Server> fill(const Problem& problem, const Pick& pick, const Rules& rules, double delay,
                         Control& control);

}  // namespace edgealloc
