// The highest of the optima after the loss of one server.
//
// Only the highest is wanted, so each loss starts at the delay of the worst before it. The
// threshold then only rises, and most losses cost one repair of the matching.
#pragma once

#include "model/problem.hpp"

namespace edgealloc {

struct WorstLoss {
  double delay;   // kForbidden if no allocation is left
  Server server;  // kNoServer if no loss raises the optimum
};

// No site of the database is lost. Throws BadDelay, and what `control` throws.
WorstLoss worst_loss(const Problem& problem, Control& control);

}  // namespace edgealloc
