#include "variants/failover.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "variants/repair.hpp"

namespace edgealloc {
namespace {

// Repairs are small and unequal, so each thread takes the next one, and does it alone.
std::vector<double> repair_each(const Problem& problem, const Deployment& deployment, double proven,
                                Progress& progress, Control& control) {
  const Server servers = problem.servers();
  std::vector<double> delays(servers);
  std::atomic<Server> next = 0;
  control.split(servers, problem.rows(), [&](Part) {
    Control alone(1, kForbidden, [&control] { control.check(); });
    alone.sizes = control.sizes;
    for (Server lost; (lost = next++) < servers;) {
      control.check();
      delays[lost] = deployment.repair(lost, alone) + 0.0;  // -0.0 becomes 0.0
      progress += delays[lost] <= proven;
    }
  });
  return delays;
}

// Lowers each of the delays that is above `proven` to the optimum without that server.
void reoptimize(const Problem& problem, std::span<double> delays, double proven, Progress& progress,
                Control& control) {
  if (std::ranges::max(delays) <= proven) return;
  Sweep sweep(problem, control);
  const std::vector<double> at_first = sweep.bounds();
  using Loss = std::pair<double, Server>;  // its least bound, and the server
  std::priority_queue<Loss, std::vector<Loss>, std::greater<>> open;
  const double optimum = sweep.least_bound();
  for (Server lost = 0; lost < problem.servers(); ++lost) {
    if (delays[lost] > proven) open.emplace(optimum, lost);
  }

  std::vector<std::vector<double>> bounds(problem.servers());  // of the losses that had a turn
  std::vector<Count> capacity(problem.capacity.begin(), problem.capacity.end());
  while (!open.empty()) {
    control.check();
    const auto [before, lost] = open.top();
    open.pop();
    if (bounds[lost].empty()) bounds[lost] = at_first;
    bounds[lost][lost] = kForbidden;
    capacity[lost] = 0;
    sweep.turn_to(capacity, std::exchange(bounds[lost], {}));
    capacity[lost] = problem.capacity[lost];

    const double next = open.empty() ? kForbidden : open.top().first;
    const bool settled = sweep.settle(std::min(next, just_below(delays[lost])));
    const double bound = sweep.least_bound();
    if (settled || bound >= delays[lost]) {
      delays[lost] = std::min(delays[lost], bound + 0.0);
      ++progress;
    } else {
      require_progress(bound > before, "failover");
      bounds[lost] = sweep.bounds();
      open.emplace(bound, lost);
    }
  }
}

}  // namespace

Losses failover(const Problem& problem, Server database, std::span<const Server> assignment,
                std::span<const Split> splits, double proven, Progress& progress,
                Control& control) {
  problem.check(control);
  Losses losses;
  losses.repaired = repair_each(problem, Deployment(problem, database, assignment, splits, control),
                                proven, progress, control);
  losses.reoptimized = losses.repaired;
  reoptimize(problem, losses.reoptimized, proven, progress, control);
  return losses;
}

}  // namespace edgealloc
