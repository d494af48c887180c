#include <doctest.h>

#include "oracle.hpp"
#include "survival/standby.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

TEST_CASE("a spread places all that fit, and each loss that it cannot bear has a shortfall") {
  int losses = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const Instance x = awkward(seed, 1 + seed % 17, 1 + seed % 6);
    const auto edge = [&](int t, int i) { return x.to_server(t, i) < kForbidden; };
    Groups groups(x.m);
    for (int t = 0; t < x.n; ++t) {
      groups.sure.push_back(ServerSet::where(x.m, [&](Server i) { return edge(t, i); }));
      groups.count.push_back(1);
    }
    Control control(1);
    const std::vector<Count> placement = spread(groups, x.capacity, control);
    CHECK(x.n - std::ranges::count(placement, 1) == unplaced(x.n, x.capacity, edge));

    std::vector<Count> spare = x.capacity;
    for (std::size_t k = 0; k < placement.size(); ++k) spare[k % x.m] -= placement[k];
    const std::vector<Shortfall> found = shortfalls(groups, placement, x.capacity, control);
    for (Server lost = 0; lost < x.m; ++lost) {
      const auto moves = [&](int t, int i) {
        return placement[t * x.m + lost] > 0 && i != lost && edge(t, i);
      };
      const bool is_short = x.n - unplaced(x.n, spare, moves) < x.capacity[lost] - spare[lost];
      CHECK(std::ranges::count(found, lost, &Shortfall::lost) == is_short);
      losses += is_short;
    }
  }
  CHECK(losses > 50);
}
