// What the search needs of a block of rows, for a block that lies on another machine.
//
// A summary is the block's groups with their counts, and the delays inside the band. It bounds each
// delay from both sides (see estimate.hpp), and gives every edge at the thresholds in the band.
// Two things let one pass settle more. The rows that are hardest to serve are kept whole, since one
// of them may put the optimum far above the band. And where masks do not repeat, rows with servers
// to spare can be thinned to two, which leaves few groups.
#pragma once

#include <vector>

#include "matching/groups.hpp"
#include "model/problem.hpp"

namespace edgealloc {

// The rows are in order of their groups. A thinned group has no `maybe` servers, and a row that is
// kept whole is a group with all servers `maybe` and none `sure`. Counts are of rows,
// whatever their demand.
struct Summary {
  Band band;
  Groups groups;
  std::vector<std::int32_t> width;  // delays for each member; 0 if all are band.high
  std::vector<double> delays;       // to the servers that are `maybe` but not `sure`
};

// The block's problem needs only the backbone rows of its `sites`, which are the few that are
// likely to be optimal, the likeliest first. `band` is not empty. Writes the rows into `order` as
// the summary has them. Throws BadDelay.
Summary summarise(const Problem& block, Band band, bool thin, std::span<Terminal> order,
                  Control& control);

}  // namespace edgealloc
