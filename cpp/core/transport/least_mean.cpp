#include "transport/least_mean.hpp"

#include <algorithm>

#include "threshold/threshold.hpp"
#include "transport/costs.hpp"
#include "transport/rivals.hpp"

namespace edgealloc {

Allocation solve_least_mean(const Problem& problem, std::span<Server> assignment,
                            Control& control) {
  ThresholdMethod method(problem, assignment, control);
  if (method.delay() == 0 || method.delay() == kForbidden) return method.deal();
  const std::vector<Server> sites = method.rival_sites();
  const Count unserved = method.unserved();
  Allocation allocation = method.leave();

  const Server servers = problem.servers();
  const double scale = allocation.delay > kLargestCost ? 0x1p-64 : 1;
  const Costs costs(*problem.delays, scale);
  Market market{
      problem.delays, allocation.delay * scale, {problem.capacity.begin(), problem.capacity.end()}};
  if (unserved > 0 || scale != 1) market.costs = &costs, market.capacity.push_back(unserved);
  std::vector<ServerSet> rivals;
  for (const Server site : sites) {
    const ServerSet usage = problem.usage(site, allocation.delay);
    rivals.push_back(ServerSet::where(market.servers(), [&](Server i) {
      return i < servers ? contains(usage, i) : unserved > 0;
    }));
  }

  Winner winner = least_total(market, rivals, assignment, control);
  if (unserved > 0) {
    for_each_index({0, 0, problem.rows()}, control, [&](Terminal t) {
      if (assignment[t] == servers) assignment[t] = kNoServer;
    });
  }
  allocation.database = sites[winner.rival];
  allocation.load.assign(winner.load.begin(), winner.load.begin() + servers);
  measure(problem, assignment, allocation, control, scale == 1 ? winner.dearest : Farthest{});
  return allocation;
}

}  // namespace edgealloc
