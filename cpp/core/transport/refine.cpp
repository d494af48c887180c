#include "transport/refine.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "delays/subset.hpp"
#include "threshold/plan.hpp"
#include "threshold/sample.hpp"
#include "transport/transport.hpp"

namespace edgealloc {
namespace {

constexpr Count kStride = 4;
constexpr double kDearest = 1024;  // times the median cost

// The sites that reach the allocation's delay, but for those that another offers all servers of.
std::vector<Server> rival_sites(const Problem& problem, const Allocation& allocation,
                                Control& control) {
  struct Site {
    Server site;
    ServerSet usage;
    Count slots;
  };
  Bounds bounds(problem, control);
  std::vector<Site> sites;
  for (const Server site : problem.sites) {
    control.check();
    if (bounds[site] > allocation.delay) continue;
    const ServerSet usage = problem.usage(site, allocation.delay);
    sites.push_back({site, usage, problem.slots(usage)});
  }
  std::ranges::stable_sort(sites, std::greater(), &Site::slots);

  const ServerSet enough = problem.usage(allocation.database, allocation.delay);
  Buffer<Server> scratch(problem.rows());
  std::optional<Search> search;
  std::vector<const Site*> seen;
  std::vector<Server> rivals;
  for (const Site& next : sites) {
    control.check();
    if (std::ranges::any_of(seen, [&](auto* s) { return includes(s->usage, next.usage); }))
      continue;
    seen.push_back(&next);
    if (!includes(next.usage, enough)) {
      if (bounds[next.site] > allocation.delay) continue;
      if (!search) {
        Plan plan = plain_plan(problem, bounds, control.sizes);
        plan.band = {allocation.delay, allocation.delay};
        search.emplace(problem, bounds, plan, scratch, control);
      }
      if (!search->reaches(next.site, allocation.delay)) continue;
    }
    rivals.push_back(next.site);
  }
  return rivals;
}

void to_servers(const Market& market, std::span<Server> assignment) {
  for (Server& server : assignment) server = server == kNoServer ? server : market.servers[server];
}

// The prices of a sample, which are found from those of its own sample in turn.
std::vector<double> guess_prices(const Delays& delays, Market market, Control& control) {
  const Count rows = delays.terminals() / kStride;
  if (rows < control.sizes.priced_rows_per_server * market.size())
    return std::vector<double>(market.size());
  const Subset sample(delays, sample_rows(delays.terminals(), kStride));
  Count carried = kStride - 1;
  for (Count& capacity : market.capacity) {
    carried += capacity;
    capacity = carried / kStride;
    carried %= kStride;
  }
  Buffer<Server> assignment(rows);
  Transport transport(sample, market, guess_prices(sample, market, control), assignment, control);
  transport.solve();

  // A sample may need huge delays where the whole does not, and huge prices would cost precision.
  to_servers(market, assignment);
  std::vector<double> used{0};
  sample.for_each_assigned(assignment, {0, 0, rows}, control, [&](auto some, const double* values) {
    used.insert(used.end(), values, values + some.size());
  });
  std::ranges::nth_element(used, used.begin() + std::ssize(used) / 2);
  const double dearest = used[used.size() / 2] * market.scale() * kDearest;
  std::vector<double> prices = transport.prices();
  for (double& price : prices) price = std::min(price, dearest);
  return prices;
}

Market market_of(const Problem& problem, Server site, double threshold) {
  Market market{{}, {}, threshold};
  for_each_server(problem.usage(site, threshold), [&](Server i) {
    market.servers.push_back(i);
    market.capacity.push_back(problem.capacity[i]);
  });
  if (problem.outliers > 0) {
    market.servers.push_back(kNoServer);
    market.capacity.push_back(problem.outliers);
  }
  return market;
}

// The first total less the second, added up by terminal so that a huge delay in both cancels.
double difference(const Delays& delays, std::span<const Server> first,
                  std::span<const Server> second, double scale, Control& control) {
  double total = 0;
  for_each_tile({0, 0, delays.terminals()}, control, [&](Terminal begin, int count) {
    double changes[Tile::kRows] = {};
    for (const auto& [assignment, factor] : {std::pair(first, scale), std::pair(second, -scale)}) {
      const auto add = [&, by = factor](auto rows, const double* values) {
        for (const Terminal t : rows) changes[t - begin] += by * *values++;
      };
      delays.for_each_assigned(assignment, {0, begin, begin + count}, control, add);
    }
    total += std::accumulate(changes, changes + count, 0.0);
  });
  return total;
}

}  // namespace

void refine_mean(const Problem& whole, Allocation& allocation, std::span<Server> assignment,
                 Control& control) {
  if (allocation.delay == 0 || allocation.delay == kForbidden) return;
  Problem problem = whole;
  problem.outliers = problem.rows() - std::reduce(allocation.load.begin(), allocation.load.end());
  const Delays& delays = *problem.delays;

  const std::vector<Server> sites = rival_sites(problem, allocation, control);
  Buffer<Server> other(sites.size() > 1 ? assignment.size() : 0);
  for (const Server site : sites) {
    const bool first = site == sites.front();
    const std::span<Server> placed = first ? assignment : other;
    const Market market = market_of(problem, site, allocation.delay);
    if (!Transport(delays, market, guess_prices(delays, market, control), placed, control)
             .solve()) {
      throw std::runtime_error("the delays changed while they were being read");
    }
    to_servers(market, placed);
    if (!first) {
      if (difference(delays, other, assignment, market.scale(), control) >= 0) continue;
      std::ranges::copy(other, assignment.begin());
    }
    allocation.database = site;
  }
  allocation.load = count_load(problem, assignment, control);
  measure(problem, assignment, allocation, control);
}

}  // namespace edgealloc
