#include "transport/least_mean.hpp"

#include <algorithm>
#include <utility>

#include "threshold/threshold.hpp"
#include "transport/costs.hpp"
#include "transport/rivals.hpp"

namespace edgealloc {

Placement place_for_least_mean(const Problem& problem, const Within& within,
                               std::span<Server> assignment, Control& control) {
  const auto& [limit, sites, unserved] = within;
  const Server servers = problem.servers();
  const double scale = limit > kLargestCost ? 0x1p-128 : 1;
  const Costs costs(*problem.delays, scale);
  Market market{problem.delays,
                limit * scale,
                {problem.capacity.begin(), problem.capacity.end()},
                problem.demand};
  if (unserved > 0 || scale != 1) market.costs = &costs, market.capacity.push_back(unserved);
  std::vector<ServerSet> rivals;
  for (const Server site : sites) {
    const ServerSet usage = problem.usage(site, within.limit);
    rivals.push_back(ServerSet::where(market.servers(), [&](Server i) {
      return i < servers ? contains(usage, i) : within.unserved > 0;
    }));
  }

  Winner winner = least_total(market, rivals, assignment, control);
  if (unserved > 0) {
    for_each_index({0, 0, problem.rows()}, control, [&](Terminal t) {
      if (assignment[t] == servers) assignment[t] = kNoServer;
    });
    for (Split& split : winner.splits)
      split.server = split.server == servers ? kNoServer : split.server;
  }
  winner.load.resize(servers);
  return {sites[winner.rival], std::move(winner.load), std::move(winner.splits),
          scale == 1 ? std::move(winner.dearest) : Farthest{}};
}

Allocation solve_least_mean(const Problem& problem, std::span<Server> assignment,
                            Control& control) {
  ThresholdMethod method(problem, assignment, control);
  if (method.delay() == 0 || method.delay() == kForbidden) return method.deal();
  const Within within{method.delay(), method.rival_sites(), method.unserved()};
  Allocation allocation = method.leave();

  deal_least_mean(problem, within, assignment, allocation, control);
  return allocation;
}

void deal_least_mean(const Problem& problem, const Within& within, std::span<Server> assignment,
                     Allocation& allocation, Control& control) {
  Placement placement = place_for_least_mean(problem, within, assignment, control);
  allocation.database = placement.site;
  allocation.load = std::move(placement.load);
  allocation.splits =
      assign_most(untangled(std::move(placement.splits), problem.servers(), control), assignment);
  measure(problem, assignment, allocation, control, placement.farthest);
}

}  // namespace edgealloc
