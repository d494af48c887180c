#include "variants/curve.hpp"

#include <algorithm>
#include <optional>

namespace edgealloc {
namespace {

constexpr int kMostSweeps = 4;  // at once, since each has masks of its own

std::vector<Count> for_all(const Problem& problem, Count capacity) {
  return std::vector(problem.servers(), capacity);
}

double optimum_at(const Problem& problem, Count capacity, Sweep& sweep) {
  sweep.turn_to(for_all(problem, capacity), sweep.bounds());
  sweep.settle(kLargestDelay);
  return sweep.least_bound() + 0.0;  // -0.0 becomes 0.0
}

}  // namespace

std::vector<double> capacity_curve(const Problem& problem, std::span<const Count> capacities,
                                   Progress& progress, Control& control) {
  problem.check(control);
  std::vector<double> delays(capacities.size());
  if (capacities.empty()) return delays;
  Sweep first(problem.with(for_all(problem, capacities.front())), control);
  Count done = 0;
  const double first_scan = first.scanned_at();
  for (; done < std::ssize(delays) && first.scanned_at() == first_scan; ++done, ++progress)
    delays[done] = optimum_at(problem, capacities[done], first);

  // A point has needed another scan, so large cuts decide. Their matchings use one thread, so each
  // thread takes a stretch of the other points. An optimum is the same whoever finds it.
  // The first is the longest, since it has a sweep already and the smaller cuts.
  const Count start = done + (std::ssize(delays) - done) / 4, left = std::ssize(delays) - start;
  const int parts =
      std::min(control.parts(left, Count{problem.rows()} * problem.servers()), kMostSweeps);
  control.run(parts, left, [&](Part part) {
    Control alone(1, kForbidden, [&] { control.check(); });
    alone.sizes = control.sizes;
    const Count begin = part.index == 0 ? done : start + part.begin;
    std::optional<Sweep> own;
    if (part.index > 0) own.emplace(problem.with(for_all(problem, capacities[begin])), alone);
    for (Count k = begin; k < start + part.end; ++k, ++progress)
      delays[k] = optimum_at(problem, capacities[k], own ? *own : first);
  });
  return delays;
}

}  // namespace edgealloc
