#include "threshold/certify.hpp"

#include <algorithm>

#include "threshold/plan.hpp"
#include "threshold/search.hpp"

namespace edgealloc {

std::optional<Allocation> certify(const Problem& problem, double delay, Server database,
                                  std::span<const Server> assignment, Control& control) {
  Bounds bounds(problem, control);
  if (bounds[bounds.least()] < delay) {
    Plan plan = plain_plan(problem, bounds, control.sizes);
    plan.band = {just_below(delay), std::min(delay, kLargestDelay)};
    Buffer<Server> scratch(problem.rows());
    Search search(problem, bounds, plan, scratch, control);
    for (Server site = bounds.least(); bounds[site] < delay; site = bounds.least()) {
      if (search.reaches(site, plan.band.low)) return std::nullopt;
    }
  }
  Allocation allocation(delay, bounds.certificate(delay));
  if (delay == kForbidden) return allocation;
  allocation.database = database;
  allocation.load = count_load(problem, assignment, control);
  measure(problem, assignment, allocation, control);
  return allocation;
}

}  // namespace edgealloc
