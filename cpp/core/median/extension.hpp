// A bound for all the terminals, from the prices that were found for a sample of them.
//
// The relaxation's bound holds for any prices, so the sample only has to suggest good ones. Its
// tolls and the prices of its rows stay. A terminal pays between its two cheapest offers in the
// best pick, as far along as do those of the sample that have the same nearest server.
#pragma once

#include "median/tree.hpp"

namespace edgealloc {

// On the total of every pick, in the table's costs. Reads the delays once.
double extended_bound(const Problem& whole, const Trial& trial, const Rules& rules,
                      const Table& sample, const Tree& tree, Control& control);

}  // namespace edgealloc
