// Placing groups so that the devices of any one server fit in the spare slots of the others.
//
// A placement says how many devices of each group are on each server, a group at a time. It
// survives exactly if, for each lost server, a matching takes its devices to others that they
// reach. Whole numbers suffice for that matching, so only the placement is hard to find.
#pragma once

#include <vector>

#include "base/control.hpp"
#include "matching/groups.hpp"

namespace edgealloc {

// A placement of as many devices as fit, which fills the servers about evenly. It often survives.
std::vector<Count> spread(const Groups& groups, std::span<const Count> capacity, Control& control);

// The devices of `lost` that reach no other server than these outnumber their spare slots.
struct Shortfall {
  Server lost;
  ServerSet servers;
};

// One for each loss that a placement within the capacities does not survive.
std::vector<Shortfall> shortfalls(const Groups& groups, std::span<const Count> placement,
                                  std::span<const Count> capacity, Control& control);

}  // namespace edgealloc
