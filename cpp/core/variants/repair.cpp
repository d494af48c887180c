#include "variants/repair.hpp"

#include <algorithm>
#include <utility>

#include "delays/subset.hpp"
#include "threshold/plan.hpp"

namespace edgealloc {
namespace {

// Raises the least bound to the optimum.
void minimise(const Problem& problem, Bounds& bounds, Control& control) {
  Buffer<Group> group_of(problem.rows());
  Search(problem, bounds, make_plan(problem, bounds, control), group_of, control).minimise();
}

}  // namespace

Deployment::Deployment(const Problem& problem, Server database, std::span<const Server> assignment,
                       Control& control)
    : problem_(problem),
      database_(database),
      held_(problem.servers()),
      farthest_(problem.servers()),
      spare_(problem.servers()),
      spare_outliers_(problem.outliers - problem.terminals()) {
  const std::vector<Count> load = count_load(problem, assignment, control);
  for (Server i = 0; i < problem.servers(); ++i) {
    held_[i].reserve(load[i]);
    spare_[i] = std::max<Count>(problem.capacity[i] - load[i], 0);
    spare_outliers_ += load[i];
  }
  problem.delays->for_each_assigned(assignment, {0, 0, problem.rows()}, control,
                                    [&](std::span<const Terminal> rows, const double* delays) {
                                      for (const Terminal t : rows) {
                                        const Server i = assignment[t];
                                        held_[i].push_back(t);
                                        farthest_[i] = std::max(farthest_[i], *delays++);
                                      }
                                    });
}

double Deployment::delay_of_others(Server site, Server lost) const {
  const double* backbone = problem_.backbone(site);
  double delay = 0;
  for (Server i = 0; i < problem_.servers(); ++i) {
    if (i != lost && !held_[i].empty()) delay = std::max({delay, farthest_[i], backbone[i]});
  }
  return delay;
}

double Deployment::repair(Server lost, Control& control) const {
  std::vector<Server> sites{database_};
  if (lost == database_) sites.assign(problem_.sites.begin(), problem_.sites.end());
  std::erase(sites, lost);
  if (sites.empty()) return kForbidden;
  std::vector<Count> spare = spare_;
  spare[lost] = 0;
  const Subset displaced(*problem_.delays, held_[lost]);
  const Problem moving{&displaced, problem_.server_delay, spare, sites, spare_outliers_};

  Bounds bounds(moving, control);
  std::vector<double> raised = bounds.all();
  for (const Server site : sites) {
    control.check();
    raised[site] = std::max(raised[site], delay_of_others(site, lost));
  }
  bounds.assume(std::move(raised));
  try {
    if (moving.terminals() > moving.outliers) minimise(moving, bounds, control);
  } catch (const BadDelay&) {
    problem_.delays->check(control);  // for the first of all rows, whichever thread came upon one
    throw;
  }
  return bounds[bounds.least()];
}

}  // namespace edgealloc
