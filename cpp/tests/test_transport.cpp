#include <doctest.h>

#include "oracle.hpp"
#include "transport/least_mean.hpp"
#include "transport/transport.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

// Whether moving units around some cycle of servers and empty slots costs less, by Floyd-Warshall.
template <class Units>
bool can_improve(const Instance& x, double limit, Units units) {
  std::vector<std::vector<double>> step(x.m + 1, std::vector(x.m + 1, kForbidden));
  for (int i = 0; i < x.m; ++i) {
    Count load = 0;
    for (int t = 0; t < x.n; ++t) {
      load += units(t, i);
      for (int k = 0; k < x.m && units(t, i) > 0; ++k) {
        if (x.to_server(t, k) <= limit)
          step[i][k] = std::min(step[i][k], x.to_server(t, k) - x.to_server(t, i));
      }
    }
    step[x.m][i] = 0;
    if (load < x.capacity[i]) step[i][x.m] = 0;
  }
  for (int via = 0; via <= x.m; ++via) {
    for (auto& from : step) {
      for (int to = 0; to <= x.m; ++to) from[to] = std::min(from[to], from[via] + step[via][to]);
    }
    for (int i = 0; i <= x.m; ++i) {
      if (step[i][i] < 0) return true;
    }
  }
  return false;
}

std::vector<Server> refined(const Instance& x, int threads, const Sizes& sizes) {
  const Matrix delays = x.matrix();
  std::vector<Server> assignment(x.n);
  Control control(threads);
  control.sizes = sizes;
  const Allocation best = solve_least_mean(x.problem(delays), assignment, control);
  CHECK(is_proven(x, best));
  CHECK(is_achieved(x, best, assignment));
  return best.delay < kForbidden ? assignment : std::vector<Server>{};
}

}  // namespace

TEST_CASE("from any prices, rows of any number of units are placed at the least cost") {
  int split = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    Instance x = awkward(seed, 1 + seed % (seed % 10 ? 23 : 300), 1 + seed % 9);
    std::mt19937 random(seed);
    const Count scale = seed % 3 == 0 ? 1 : seed % 3 == 1 ? 3 : 1'000'000'000'000;
    std::vector<Count> demand(x.n, 1);
    for (Count& units : demand) units = scale == 1 ? 1 : random() % 4 * scale / 3 + random() % 2;
    Prices prices(x.m);
    for (double& price : prices) price = random() % 2 * (random() % 60);
    for (Count& capacity : x.capacity) capacity *= scale;
    const double limit = seed % 4 ? 1e9 : 40;
    for (int t = 0; t < x.n; ++t) x.terminal_delay[t * x.m + random() % x.m] = random() % 30;

    const Matrix costs = x.matrix();
    const Market market{&costs, limit, x.capacity, scale == 1 ? std::span<Count>() : demand};
    std::vector<Server> home(x.n);
    Control control(1);
    control.sizes = shrunk(seed);
    Transport transport(market, prices, home, control);
    const bool fits = transport.solve();

    // Hall's condition, for every set of servers.
    bool should_fit = true;
    for (unsigned set = 0; set < 1u << x.m; ++set) {
      Count room = 0;
      for (int i = 0; i < x.m; ++i) room += set >> i & 1 ? x.capacity[i] : 0;
      for (int t = 0; t < x.n; ++t) {
        bool confined = true;
        for (int i = 0; i < x.m; ++i) confined &= (set >> i & 1) || x.to_server(t, i) > limit;
        room -= confined ? demand[t] : 0;
      }
      should_fit &= room >= 0;
    }
    REQUIRE(fits == should_fit);
    if (!fits) continue;

    const auto units = [&](int t, int i) { return transport.shares().units(t, i); };
    std::vector<Count> load(x.m), placed(x.n);
    for (int t = 0; t < x.n; ++t) {
      for (int i = 0; i < x.m; ++i) {
        load[i] += units(t, i), placed[t] += x.to_server(t, i) <= limit ? units(t, i) : 0;
        split += units(t, i) > 0 && units(t, i) < demand[t];
      }
    }
    CHECK(placed == demand);
    CHECK(load == transport.load());
    CHECK(std::ranges::equal(load, x.capacity, std::less_equal()));
    CHECK(!can_improve(x, limit, units));
  }
  CHECK(split > 100);
}

TEST_CASE("the check for improvement can fail") {
  const Instance x{2, 2, {1, 5, 5, 1}, {}, {1, 1}, {}};
  CHECK(can_improve(x, 9, [](int t, int i) { return t != i; }));
}

TEST_CASE("of many rival sites, the one with the least total wins") {
  for (unsigned seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Instance x = awkward(seed, 60 + 5 * seed, 7 + seed % 6);
    x.outliers = 0;
    x.sites.clear();
    std::mt19937 random(seed);
    for (double& delay : x.terminal_delay) delay = random() % (seed % 2 ? 5 : 1000);
    for (int j = 0; j < x.m; ++j) {
      x.sites.push_back(j);
      x.capacity[j] = x.n / (3 + seed % 3) + 1;
      for (int i = 0; i < x.m; ++i) x.server_delay[j * x.m + i] = 1000 * ((i + x.m - j) % x.m);
    }
    double least = kForbidden;
    for (const Server site : x.sites) {
      Instance alone = x;
      alone.sites = {site};
      least = std::min(least, score(x, refined(alone, 1, {})).second);
    }
    CHECK(score(x, refined(x, 1, shrunk(seed))).second == least);
  }
}

TEST_CASE("a few rows with nearly all devices do not leave the others to be moved one by one") {
  constexpr int kRows = 20'000, kServers = 20;
  constexpr Count kHeavy = 1'000'000'000'000'000;
  Instance x = awkward(0, kRows, kServers);
  std::mt19937 random(0);
  for (int k = 0; k < kRows * kServers; ++k)
    x.terminal_delay[k] = random() % 9999 + k % kServers * 500;
  std::ranges::fill(x.server_delay, 0);
  x.outliers = 0, x.sites = {0};
  std::vector<Count> demand(kRows, 1);
  demand[7] = kHeavy;
  for (const bool has_own_server : {false, true}) {
    CAPTURE(has_own_server);
    std::ranges::fill(x.capacity, (has_own_server ? kRows : kHeavy) / (kServers - 2));
    if (has_own_server) x.capacity.back() = kHeavy;
    const Matrix delays = x.matrix();
    std::vector<Server> assignment(kRows);
    Profile profile;
    Control control(1);
    control.profile = &profile;
    solve_least_mean(x.problem(delays).with_demand(demand), assignment, control);
    CHECK(profile.transports > 0);
    CHECK(profile.moves < kRows / 5);
  }
}

TEST_SUITE("threads") {
  TEST_CASE("the least mean is one allocation at every thread count, on every kernel") {
    for (unsigned seed = 0; seed < 40; ++seed) {
      CAPTURE(seed);
      Instance x = awkward(seed, 700, 2 + seed % 19);
      for (double& delay : x.terminal_delay) delay /= 7;
      const std::vector<Server> first = refined(x, 1, shrunk(seed));
      for_each_kernel([&] { CHECK(refined(x, 3, shrunk(seed)) == first); });
    }
  }
}
