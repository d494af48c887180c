#include <doctest.h>

#include "devices.hpp"
#include "threshold/threshold.hpp"
#include "transport/least_mean.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

void check_demand(unsigned seed, int threads) {
  const int n = 1 + seed % 23, m = 1 + seed % 7 % 5;
  Instance x = seed % 3 ? awkward(seed, n, m) : regional(seed, n, m);
  std::mt19937 random(seed);
  std::vector<Count> demand(n);
  for (Count& devices : demand) devices = random() % 4;
  for (Count& slots : x.capacity) slots = slots * 3 / 2 + random() % 3;
  const Instance each = repeated(x, demand);
  const double expected = optimum(each);
  const Matrix delays = x.matrix();
  const Problem problem = x.problem(delays).with_demand(demand);
  Control control(threads);
  control.sizes = shrunk(seed);

  for (const bool refine : {false, true}) {
    INFO("seed ", seed, ", refine ", refine);
    std::vector<Server> servers(n);
    const Allocation found = refine ? solve_least_mean(problem, servers, control)
                                    : solve_threshold(problem, servers, control);
    REQUIRE(found.delay == expected);
    CHECK(is_proven(each, found));
    if (expected == kForbidden) continue;
    const std::vector<Server> placed = of_devices(demand, servers, found);
    REQUIRE(std::ssize(placed) == each.n);
    CHECK(is_achieved(each, found, placed));
    CHECK(split_rows(found) <= m);
    if (refine && each.n <= 6) CHECK(score(each, placed) == best_score(each, expected));
  }
}

}  // namespace

TEST_CASE("a demand has the answer of a row for each device") {
  for (unsigned seed = 0; seed < 600; ++seed) check_demand(seed, 1);
}

TEST_CASE("a demand is placed on threads" * doctest::test_suite("threads")) {
  for (unsigned seed = 0; seed < 60; ++seed) check_demand(seed, 3);
}
