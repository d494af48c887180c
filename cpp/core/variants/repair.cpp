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
                       std::span<const Split> splits, Control& control)
    : problem_(problem),
      database_(database),
      held_(problem.servers()),
      devices_(problem.servers()),
      farthest_(problem.servers()),
      spare_(problem.capacity.begin(), problem.capacity.end()),
      spare_outliers_(problem.outliers - problem.terminals()) {
  const auto hold = [&](Split part, double delay) {
    if (part.devices == 0) return;
    held_[part.server].push_back(part.row);
    if (!problem.demand.empty()) devices_[part.server].push_back(part.devices);
    farthest_[part.server] = std::max(farthest_[part.server], delay);
    spare_[part.server] = std::max<Count>(spare_[part.server] - part.devices, 0);
    spare_outliers_ += part.devices;
  };
  std::vector<bool> is_split(problem.rows());
  for (const Split& part : splits) {
    double delay;
    problem.delays->gather({&part.row, 1}, &part.server, &delay);
    hold(part, delay);
    is_split[part.row] = true;
  }
  const Weights weights = problem.weights();
  problem.delays->for_each_assigned(assignment, {0, 0, problem.rows()}, control,
                                    [&](std::span<const Terminal> rows, const double* delays) {
                                      for (const Terminal t : rows) {
                                        hold({t, assignment[t], is_split[t] ? 0 : weights[t]},
                                             *delays++);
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
  const Problem moving =
      Problem{&displaced, problem_.server_delay, spare, sites, spare_outliers_}.with_demand(
          devices_[lost]);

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
