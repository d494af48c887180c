#include "model/allocation.hpp"

#include <algorithm>

namespace edgealloc {
namespace {

double largest_among(const Delays& delays, std::span<const Split> pairs) {
  if (pairs.empty()) return 0;
  std::vector<Terminal> rows(pairs.size());
  std::vector<Server> servers(pairs.size());
  std::ranges::transform(pairs, rows.begin(), &Split::row);
  std::ranges::transform(pairs, servers.begin(), &Split::server);
  std::vector<double> values(rows.size() + 1);
  delays.gather(rows, servers.data(), values.data() + 1);
  return std::ranges::max(values);
}

double largest_assigned(const Delays& delays, std::span<const Server> assignment,
                        Control& control) {
  const int parts = control.parts(delays.terminals(), 8);
  std::vector<double> largest(parts);
  control.run(parts, delays.terminals(), [&](Part part) {
    largest[part.index] = delays.largest_assigned(assignment, part, control);
  });
  return std::ranges::max(largest);
}

}  // namespace

std::vector<Count> count_load(const Problem& problem, std::span<const Server> assignment,
                              Control& control) {
  std::vector<Count> load(problem.servers());
  for_each_index({0, 0, problem.rows()}, control, [&](Terminal t) {
    if (assignment[t] != kNoServer) ++load[assignment[t]];
  });
  return load;
}

double database_delay(const Problem& problem, const Allocation& allocation) {
  double delay = 0;
  for (Server i = 0; i < problem.servers(); ++i) {
    if (allocation.load[i] > 0) delay = std::max(delay, problem.backbone(allocation.database)[i]);
  }
  return delay;
}

double terminal_delay(const Problem& problem, std::span<const Server> assignment,
                      std::span<const Split> splits, Control& control, const Farthest& farthest) {
  std::vector<Split> pairs(splits.begin(), splits.end());
  for (const Terminal row : farthest.rows) {
    if (assignment[row] != kNoServer) pairs.push_back({row, assignment[row], 1});
  }
  const double largest = largest_among(*problem.delays, pairs);
  if (largest >= farthest.others) return largest;
  return std::max(largest, largest_assigned(*problem.delays, assignment, control));
}

void measure(const Problem& problem, std::span<const Server> assignment, Allocation& allocation,
             Control& control, const Farthest& farthest) {
  const StageTimer timer(control.profile, Stage::deal);
  allocation.delay += 0.0;  // -0.0 becomes 0.0
  allocation.max_database_delay = database_delay(problem, allocation);
  // One of the two parts is the optimum. Else a few rows may tell, and only then is a pass needed.
  double& largest = allocation.max_terminal_delay = allocation.delay;
  if (allocation.max_database_delay < allocation.delay) return;
  largest = terminal_delay(problem, assignment, allocation.splits, control, farthest);
}

}  // namespace edgealloc
