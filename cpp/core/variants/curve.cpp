#include "variants/curve.hpp"

namespace edgealloc {

std::vector<double> capacity_curve(const Problem& problem, std::span<const Count> capacities,
                                   Progress& progress, Control& control) {
  problem.check(control);
  std::vector<double> delays;
  if (capacities.empty()) return delays;
  const auto for_all = [&](Count capacity) { return std::vector(problem.servers(), capacity); };
  Sweep sweep(problem.with(for_all(capacities.front())), control);
  for (const Count capacity : capacities) {
    sweep.turn_to(for_all(capacity), sweep.bounds());
    sweep.settle(kLargestDelay);
    delays.push_back(sweep.least_bound() + 0.0);  // -0.0 becomes 0.0
    ++progress;
  }
  return delays;
}

}  // namespace edgealloc
