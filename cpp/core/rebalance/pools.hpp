// Terminals that reach the same servers, taken together, with their running devices. They are the
// rows of the integer program that chooses servers for the fewest moves.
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
  std::vector<Count> held;  // the devices that could stay there
};

// By the usable servers within the limit. None if that makes more than `most_pairs`.
std::optional<Pools> pool(const Problem& problem, const Running& running, Mask usable, double limit,
                          Count most_pairs, Control& control);

}  // namespace edgealloc
