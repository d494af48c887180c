#include "threshold/threshold.hpp"

#include "threshold/plan.hpp"
#include "threshold/search.hpp"

namespace edgealloc {
namespace {

// Of the sites that reach `delay`, finds one that leaves the fewest unserved, and places everyone
// else from there. The search has just placed all but the outliers from `best`.
Server serve_most(Search& search, const Bounds& bounds, Server best, double delay) {
  Count fewest = search.unserved();
  if (fewest == 0) return best;
  for (Server site = best; fewest > 0 && bounds[site] <= delay; site = bounds.least(site)) {
    search.allow_outliers(fewest - 1);
    if (!search.reaches(site, delay)) continue;
    fewest = search.unserved();
    best = site;
  }
  search.allow_outliers(fewest);
  search.reaches(best, delay);
  return best;
}

}  // namespace

Allocation solve_threshold(const Problem& problem, std::span<Server> assignment, Control& control) {
  problem.check(control);
  Bounds bounds(problem, control);
  Search search(problem, bounds, make_plan(problem, bounds, control), assignment, control);
  const Server site = search.minimise();
  const double delay = site == kNoServer ? kForbidden : bounds[site];
  Allocation allocation(delay, bounds.certificate(delay));
  if (site == kNoServer) return allocation;

  allocation.database = serve_most(search, bounds, site, delay);
  allocation.load.assign(search.load().begin(), search.load().end());
  const Farthest farthest =
      database_delay(problem, allocation) == delay ? search.farthest() : Farthest{};
  search.deal();
  measure(problem, assignment, allocation, control, farthest);
  return allocation;
}

}  // namespace edgealloc
