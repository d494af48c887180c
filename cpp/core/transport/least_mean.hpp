// Of all optimal allocations, the one with the least mean terminal delay.
#pragma once

#include <span>
#include <vector>

#include "model/allocation.hpp"

namespace edgealloc {

// As solve_threshold(), with the least total of all allocations that have the optimal delay and
// serve the most, from any database site.
Allocation solve_least_mean(const Problem& problem, std::span<Server> assignment, Control& control);

// What is known to be possible: each site serves all but `unserved` devices within `limit`.
struct Within {
  double limit;
  std::vector<Server> sites;
  Count unserved;
};

struct Placement {
  Server site;
  std::vector<Count> load;
  std::vector<Split> splits;  // all the devices of some rows; the others are whole
  Farthest farthest;
};

// The second half of that, for a problem that has devices. Writes the server of each whole row.
Placement place_for_least_mean(const Problem& problem, const Within& within,
                               std::span<Server> assignment, Control& control);

// The same, for an allocation that has only its delay and certificate so far.
void deal_least_mean(const Problem& problem, const Within& within, std::span<Server> assignment,
                     Allocation& allocation, Control& control);

}  // namespace edgealloc
