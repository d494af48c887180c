// Terminals that reach the same servers, taken together, with their running devices. The bounds on
// the moves of any choice of servers are sums over them.
#pragma once

#include <optional>
#include <vector>

#include "rebalance/running.hpp"

namespace edgealloc {

// A pair is a pool and a server that it reaches. The pairs ascend.
struct Pools {
  std::vector<Count> devices;  // of each pool
  std::vector<Group> pool;     // of each pair
  std::vector<Server> server;
  std::vector<Count> held;    // the devices that could stay there
  std::vector<Group> of_row;  // its pool, if it has devices
};

// By the usable servers within the limit. None if that makes more than `most_pairs`.
std::optional<Pools> pool(const Problem& problem, const Running& running, Mask usable, double limit,
                          Count most_pairs, Control& control);

}  // namespace edgealloc
