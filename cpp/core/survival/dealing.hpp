// From a placement of groups to one of their terminals.
#pragma once

#include <vector>

#include "matching/groups.hpp"
#include "model/allocation.hpp"

namespace edgealloc {

// Each row in turn takes the next devices of its group. The placement has a column for each of
// `servers`, ascending, and what it leaves out goes unserved. Returns the splits, as Allocation has
// them.
std::vector<Split> deal_placement(std::span<const Group> group_of, Weights weights,
                                  std::vector<Count> placement, std::span<const Server> servers,
                                  std::span<Server> assignment, Control& control);

}  // namespace edgealloc
