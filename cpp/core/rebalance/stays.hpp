// Which devices stay where they are, and where the database goes.
//
// No site keeps more devices than its usage servers now hold within the limit and have room for.
// Sites are solved in order of that bound, until it shows that none of the rest can win.
#pragma once

#include <vector>

#include "rebalance/kinds.hpp"

namespace edgealloc {

struct Stays {
  Server site = kNoServer;
  Count kept = -1;  // running devices that stay
  Count unserved = 0;
  std::vector<Count> at_home;  // of each kind
};

// Of these sites, at least one must be able to serve everyone. The one that keeps the most wins,
// among equals `database`, and then the one that serves the most.
Stays most_stays(const Problem& problem, const Kinds& kinds, std::span<const Server> sites,
                 Server database, double limit, Control& control);

}  // namespace edgealloc
