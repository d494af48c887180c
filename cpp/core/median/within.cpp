#include "median/within.hpp"

#include "siting/cuts.hpp"
#include "siting/levels.hpp"
#include "transport/least_mean.hpp"
#include "transport/market.hpp"

namespace edgealloc {
namespace {

Within sites_that_serve_most(const Problem& problem, double limit, Control& control) {
  const Options options(problem, limit, {1}, control);
  Flow flow(options, control);
  Within within{limit, {}, problem.outliers};
  for (std::size_t k = 0; k < options.sites.size(); ++k) {
    if (problem.slots(options.feeds[k]) + within.unserved < problem.terminals()) continue;
    const Count unserved = flow.unserved(options.feeds[k]);
    if (unserved < within.unserved) within = {limit, {}, unserved};
    if (unserved == within.unserved) within.sites.push_back(options.sites[k]);
  }
  if (within.sites.empty()) throw DelaysChanged();
  return within;
}

}  // namespace

Allocation least_mean_within(const Problem& problem, double limit, std::span<Server> assignment,
                             Control& control) {
  problem.check(control);
  // The transport scales the delays down if they may be huge, and that would lose tiny ones.
  if (limit > kLargestCost && next_delay(problem, kLargestCost, control) > limit)
    limit = kLargestCost;
  Allocation allocation(0, Masks(problem.servers()));
  allocation.certificate.assign_empty(problem.servers());
  deal_least_mean(problem, sites_that_serve_most(problem, limit, control), assignment, allocation,
                  control);
  allocation.delay = std::max(allocation.max_terminal_delay, allocation.max_database_delay);
  return allocation;
}

}  // namespace edgealloc
