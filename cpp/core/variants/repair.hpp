// What the loss of a server costs if only its own terminals move.
//
// They go into the slots that are spare, and the database moves only if it was on the lost server.
// That is a small problem of its own, on the displaced rows, whose bounds start from the delay of
// the terminals that stay. Each row is displaced by one loss, so all repairs together cost about as
// much as one solve.
#pragma once

#include <span>
#include <vector>

#include "model/allocation.hpp"

namespace edgealloc {

// An allocation that is in service. It need not be optimal.
class Deployment {
 public:
  // `splits` are as in Allocation.
  Deployment(const Problem& problem, Server database, std::span<const Server> assignment,
             std::span<const Split> splits, Control& control);

  // The least delay after the loss; kForbidden if there is no repair. Threads may call it at once,
  // each with a Control of its own. Throws BadDelay.
  double repair(Server lost, Control& control) const;

 private:
  double delay_of_others(Server site, Server lost) const;

  const Problem& problem_;
  Server database_;
  std::vector<std::vector<Terminal>> held_;  // by each server
  std::vector<std::vector<Count>> devices_;  // of those rows there, if the problem has a demand
  std::vector<double> farthest_;             // the largest delay among them
  std::vector<Count> spare_;
  Count spare_outliers_;
};

}  // namespace edgealloc
