// The least total over several sets of open servers, with most of the sets never solved.
//
// Any prices bound a set's total from below: the sum of the rows' best offers, less the priced
// capacity. So the rivals climb the ladder together. On each rung one pass bounds them all, the
// one with the least bound is solved, and those whose bound is no less than the best total drop
// out. Those that reach the top are solved in order of their bounds. Wherever a rival differs
// little from one that has gone ahead, it starts from that one's prices.
//
// End. Each solve takes a rival out of the field.
#pragma once

#include <span>
#include <vector>

#include "model/allocation.hpp"
#include "transport/market.hpp"

namespace edgealloc {

struct Winner {
  std::size_t rival;
  Prices prices;
  std::vector<Count> load;
  Farthest dearest;
  std::vector<Split> splits;  // as from Shares
};

// Each rival must have room for all units, and each row some. Writes the winner's homes.
Winner least_total(const Market& market, std::span<const ServerSet> rivals,
                   std::span<Server> assignment, Control& control);

}  // namespace edgealloc
