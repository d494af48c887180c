// Rows whose devices are not all on one server.
#pragma once

#include <span>
#include <vector>

#include "base/control.hpp"

namespace edgealloc {

// Some of a row's devices, on a server or, with kNoServer, unserved.
struct Split {
  Terminal row;
  Server server;
  Count devices;

  bool operator==(const Split&) const = default;
};

// Moves devices around the cycles of these splits until they form a forest, in which going unserved
// is one more server. So at most `servers` rows stay split. No load changes, and no new pair is
// used. Nor does a cost change that was least, as every cycle can be run in either direction.
//
// Each split walks one path of the forest, of at most 2 * servers steps.
std::vector<Split> untangled(std::vector<Split> splits, Server servers, Control& control);

// Assigns each of these rows the server that takes most of it. Returns the served parts of those
// that are not whole there, by row and then by server. A pair may be given more than once.
std::vector<Split> assign_most(std::vector<Split> splits, std::span<Server> assignment);

}  // namespace edgealloc
