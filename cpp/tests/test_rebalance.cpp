#include <doctest.h>

#include <tuple>

#include "oracle.hpp"
#include "rebalance/rebalance.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

// The moves, whether the database moves, and how many go unserved.
using Upheaval = std::tuple<int, bool, int>;

Upheaval upheaval(const Running& running, Server site, const std::vector<Server>& servers) {
  int moves = 0, unserved = 0;
  for (std::size_t t = 0; t < servers.size(); ++t) {
    moves += running.home[t] != kNoServer && running.home[t] != servers[t];
    unserved += servers[t] == kNoServer;
  }
  return {moves, site != running.database, unserved};
}

// By counting through all assignments.
Upheaval least_upheaval(const Instance& x, const Running& running, double limit) {
  Upheaval least{x.n + 1, true, 0};
  std::vector<Server> servers(x.n, kNoServer);
  while (true) {
    for (const Server j : x.sites) {
      bool valid = std::ranges::count(servers, kNoServer) <= x.outliers;
      for (int t = 0; t < x.n; ++t) {
        const Server i = servers[t];
        valid &= i < 0 || (std::max(x.to_server(t, i), x.from_database(j, i)) <= limit &&
                           std::ranges::count(servers, i) <= x.capacity[i]);
      }
      if (valid) least = std::min(least, upheaval(running, j, servers));
    }
    int t = 0;
    while (t < x.n && ++servers[t] == x.m) servers[t++] = kNoServer;
    if (t == x.n) return least;
  }
}

}  // namespace

TEST_CASE("rebalancing has the fewest moves, then keeps the database, then serves the most") {
  for (unsigned seed = 0; seed < 600; ++seed) {
    INFO("seed ", seed);
    const Instance x = awkward(seed, 1 + seed % 5, 1 + seed % 4);
    std::mt19937 random(seed);
    const auto any_or_none = [&] { return static_cast<Server>(random() % (x.m + 1)) - 1; };
    std::vector<Server> home(x.n), servers(x.n);
    std::ranges::generate(home, any_or_none);
    const Running running{home, {}, any_or_none()};
    const double best = optimum(x), limit = std::max(best + (seed % 3 * 2.0 - 2), 0.0);
    const Matrix delays = x.matrix();
    Control control(1);
    control.sizes = shrunk(seed);

    const auto target = limit == best ? std::nullopt : std::optional(limit);
    const auto [proven, found] = rebalance(x.problem(delays), running, target, servers, control);
    CHECK(proven == best);
    if (limit < best || best == kForbidden) {
      CHECK(found.delay == kForbidden);
      continue;
    }
    REQUIRE(found.delay <= limit);
    CHECK(is_achieved(x, found, servers));
    CHECK(upheaval(running, found.database, servers) == least_upheaval(x, running, limit));
  }
}
