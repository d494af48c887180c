// The allocation within a delay that moves the fewest devices off their servers.
//
// 1. The threshold method gives the optimum, its proof, and the sites that may reach the delay.
// 2. One pass sorts the devices into kinds, and a transport over the kinds tells how many of each
//    stay (kinds.hpp, stays.hpp).
// 3. All others go into the slots that remain, with the least mean delay.
//
// At most m rows are split, beside those that have parts. The costs of step 2 keep those few.
#pragma once

#include <optional>

#include "model/allocation.hpp"
#include "rebalance/running.hpp"

namespace edgealloc {

struct Rebalanced {
  double optimum;         // which the allocation's certificate proves
  Allocation allocation;  // with a delay of kForbidden if there is none within the target
};

// The target is by default the optimum.
Rebalanced rebalance(const Problem& problem, const Running& running, std::optional<double> target,
                     std::span<Server> assignment, Control& control);

}  // namespace edgealloc
