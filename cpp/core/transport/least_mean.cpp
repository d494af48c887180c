#include "transport/least_mean.hpp"

#include <algorithm>
#include <utility>

#include "delays/subset.hpp"
#include "threshold/threshold.hpp"
#include "transport/costs.hpp"
#include "transport/rivals.hpp"

namespace edgealloc {
namespace {

// As place_for_least_mean(), for the rows that have devices. The others may reach no server.
Placement place_the_rest(const Problem& problem, const Within& within, std::span<Server> assignment,
                         Control& control) {
  std::vector<Terminal> rows;
  std::vector<Count> demand;
  rows.reserve(problem.rows()), demand.reserve(problem.rows());
  for_each_index({0, 0, problem.rows()}, control, [&](Terminal t) {
    if (problem.demand[t] > 0) rows.push_back(t), demand.push_back(problem.demand[t]);
  });
  const Subset delays(*problem.delays, rows);
  Problem rest = problem;
  rest.delays = &delays, rest.demand = demand;
  Buffer<Server> homes(rows.size());
  Placement placement = place_for_least_mean(rest, within, homes, control);

  std::ranges::fill(assignment, kNoServer);
  for_each_index({0, 0, rest.rows()}, control, [&](Terminal k) { assignment[rows[k]] = homes[k]; });
  for (Split& split : placement.splits) split.row = rows[split.row];
  for (Terminal& row : placement.farthest.rows) row = rows[row];
  return placement;
}

}  // namespace

Placement place_for_least_mean(const Problem& problem, const Within& within,
                               std::span<Server> assignment, Control& control) {
  if (std::ranges::count(problem.demand, 0) > 0)
    return place_the_rest(problem, within, assignment, control);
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
