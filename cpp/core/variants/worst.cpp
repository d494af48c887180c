#include "variants/worst.hpp"

#include "variants/sweep.hpp"

namespace edgealloc {

WorstLoss worst_loss(const Problem& problem, Control& control) {
  problem.check(control);
  Sweep sweep(problem, control);
  std::vector<double> at_first = sweep.bounds();
  WorstLoss worst{sweep.least_bound(), kNoServer};
  std::vector<Count> capacity(problem.capacity.begin(), problem.capacity.end());
  for (Server lost = 0; lost < problem.servers() && worst.delay < kForbidden; ++lost) {
    if (capacity[lost] == 0) continue;
    control.check();
    for (double& bound : at_first) bound = std::max(bound, worst.delay);
    capacity[lost] = 0;
    sweep.turn_to(capacity, at_first);
    capacity[lost] = problem.capacity[lost];
    sweep.settle(kLargestDelay);
    if (sweep.least_bound() > worst.delay) worst = {sweep.least_bound(), lost};
  }
  worst.delay += 0.0;  // -0.0 becomes 0.0
  return worst;
}

}  // namespace edgealloc
