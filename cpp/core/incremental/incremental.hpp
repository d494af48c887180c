// Algorithm 1 of Imanaka, Kawabata, Chatterjee and Oki, "Algorithm for Server Allocation in
// Delay-Sensitive Internet-of-Things Monitoring Services". Line numbers in the code are theirs.
//
// For each database site, the usage set grows by the next nearest server. For each usage set, edges
// are added in order of delay until a matching places every terminal. The best of all is optimal.
//
// Cost: one sort of the n * m edges, which are held in memory, and for each of up to m * m usage
// sets a walk along them with its matchings.
#pragma once

#include <span>

#include "model/allocation.hpp"

namespace edgealloc {

// As solve_threshold(), for a problem without outliers.
Allocation solve_incremental(const Problem& problem, std::span<Server> assignment,
                             Control& control);

}  // namespace edgealloc
