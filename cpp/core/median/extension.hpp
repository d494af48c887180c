// A bound for all the terminals and servers, from the prices that were found for some of them.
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

// On the total of any `most` of all the servers, whatever their capacities. The problem has just
// the listed ones, and no outliers. Reads all the delays once.
double bound_among_all(const Delays& all, std::span<const Server> listed, Count most,
                       const Problem& problem, const Table& table, const Tree& tree,
                       Control& control);

}  // namespace edgealloc
