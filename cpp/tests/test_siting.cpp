#include <doctest.h>

#include "oracle.hpp"
#include "siting/trial.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

bool serves_everyone(const Instance& x, const Pick& pick, double threshold) {
  const auto edge = [&](int t, int i) {
    return x.to_server(t, i) <= threshold && std::ranges::count(pick.servers, i) > 0 &&
           std::ranges::any_of(pick.sites,
                               [&](Server j) { return x.from_database(j, i) <= threshold; });
  };
  return unplaced(x.n, x.capacity, edge) <= x.outliers;
}

bool meets_rows(const Trial& trial, const std::vector<Variable>& chosen) {
  Count unserved = 0;
  for (const Row& row : trial.rows()) {
    Count sum = 0;
    for (const auto& [variable, factor] : row.terms) {
      sum += factor * std::ranges::count(chosen, variable);
    }
    if (sum < row.need && row.devices == 0) return false;
    if (sum < row.need && !row.again) unserved += row.devices;
  }
  return unserved <= trial.options().problem.outliers;
}

std::vector<Server> members(unsigned bits) {
  std::vector<Server> set;
  for (Server i = 0; bits >> i; ++i) {
    if (bits >> i & 1) set.push_back(i);
  }
  return set;
}

std::vector<Pick> all_picks(const Instance& x, Count databases) {
  std::vector<Pick> picks;
  for (unsigned copies = 1; copies < 1u << x.m; ++copies) {
    const std::vector<Server> sites = members(copies);
    if (std::ssize(sites) > databases || !std::ranges::includes(x.sites, sites)) continue;
    for (unsigned open = 0; open < 1u << x.m; ++open) picks.push_back({members(open), sites});
  }
  return picks;
}

// Calls body(instance, threshold, databases, trial) for thresholds around the plain optimum.
template <class Body>
void for_each_trial(Body body) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    INFO("seed ", seed);
    const int n = 1 + seed % 19, m = 1 + seed % 5;
    Instance x = seed % 3 ? awkward(seed, n, m) : regional(seed, n, m);
    for (Count& slots : x.capacity) slots += seed % 4 * n / 4;
    const double threshold = std::min(optimum(x) * (0.9 + seed % 7 / 10.0), kLargestDelay);
    const Count databases = 1 + seed / 3 % 3;
    const Matrix delays = x.matrix();
    const Problem problem = x.problem(delays);
    Control control(1);
    control.sizes = shrunk(seed);
    Trial trial(problem, threshold, {databases}, control);
    body(x, threshold, databases, trial);
  }
}

}  // namespace

TEST_CASE("a trial's rows rule out the picks that failed, and none that serves everyone") {
  for_each_trial([](const Instance& x, double threshold, Count databases, Trial& trial) {
    const Options& options = trial.options();
    const std::vector<Pick> picks = all_picks(x, databases);
    for (const Pick& pick : picks) {
      CHECK(trial.test(pick, x.n % 2) == serves_everyone(x, pick, threshold));
    }
    for (Pick pick : picks) {
      const ServerSet usage = options.usage(pick);
      std::erase_if(pick.servers, [&](Server i) { return !contains(usage, i); });
      CHECK(meets_rows(trial, options.variables_of(pick)) == serves_everyone(x, pick, threshold));
    }
  });
}

TEST_CASE("a pick that swaps find serves everyone, within the rules") {
  int found = 0;
  for_each_trial([&](const Instance& x, double threshold, Count databases, Trial& trial) {
    Rules rules{{{std::vector<Count>(x.m, 1), x.m / 2}}};
    rules.limits[0].costs.back() = 0;
    const std::optional<Pick> pick = trial.search({}, rules, 200);
    if (!pick) return;
    ++found;
    CHECK(serves_everyone(x, *pick, threshold));
    CHECK(std::ssize(pick->servers) - std::ranges::count(pick->servers, x.m - 1) <= x.m / 2);
    CHECK(std::ssize(pick->sites) <= databases);
    for (const Server site : pick->sites) CHECK(std::ranges::count(x.sites, site) == 1);
  });
  CHECK(found > 100);
}
