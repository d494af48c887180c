#include <doctest.h>

#include "oracle.hpp"
#include "threshold/threshold.hpp"
#include "variants/curve.hpp"
#include "variants/failover.hpp"
#include "variants/required.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

Instance with_spare_slots(unsigned seed) {
  const int n = 1 + seed % 41, m = 1 + seed % 7;
  Instance x = seed % 3 ? awkward(seed, n, m) : regional(seed, n, m);
  for (Count& slots : x.capacity) slots += seed % 4 * n / 8;
  return x;
}

Instance for_all(Instance x, Count capacity) {
  std::ranges::fill(x.capacity, capacity);
  return x;
}

void check_losses(unsigned seed, int threads) {
  const Instance x = with_spare_slots(seed);
  const Matrix delays = x.matrix();
  Control control(threads);
  control.sizes = shrunk(seed);
  std::vector<Server> assignment(x.n);
  const Allocation best = solve_threshold(x.problem(delays), assignment, control);
  if (best.delay == kForbidden) return;
  Progress progress = 0;
  const Losses losses = failover(x.problem(delays), best.database, assignment, best.splits,
                                 seed % 2 ? best.delay : 0, progress, control);
  CHECK(progress == x.m);
  for (Server lost = 0; lost < x.m; ++lost) {
    Instance rest = x;
    rest.capacity[lost] = 0;
    std::erase(rest.sites, lost);
    CHECK(losses.reoptimized[lost] == (rest.sites.empty() ? kForbidden : optimum(rest)));
    CHECK(losses.repaired[lost] >= losses.reoptimized[lost]);
  }
}

void check_curve(unsigned seed, int threads) {
  CAPTURE(seed);
  const Instance x = with_spare_slots(seed);
  const Matrix delays = x.matrix();
  Control control(threads);
  control.sizes = shrunk(seed);
  Progress progress = 0;
  std::vector<Count> capacities;
  for (Count capacity = x.n; capacity >= 0; --capacity) capacities.push_back(capacity);
  const auto curve = capacity_curve(x.problem(delays), capacities, progress, control);
  CHECK(progress == x.n + 1);
  for (std::size_t k = 0; k < curve.size(); ++k) {
    CHECK(curve[k] == optimum(for_all(x, capacities[k])));
    if (curve[k] == kForbidden || (k + 1 < curve.size() && curve[k + 1] == curve[k])) continue;
    CHECK(required_capacity(x.problem(delays), curve[k], progress, control) == capacities[k]);
  }
  if (curve[0] > 0) {
    CHECK(!required_capacity(x.problem(delays), just_below(curve[0]), progress, control));
  }
}

}  // namespace

TEST_CASE("each loss has the optimum of its own problem") {
  for (unsigned seed = 0; seed < 300; ++seed) check_losses(seed, 1);
}

TEST_CASE("losses are repaired on threads" * doctest::test_suite("threads")) {
  for (unsigned seed = 0; seed < 60; ++seed) check_losses(seed, 3);
}

TEST_CASE("each capacity has the optimum of its own problem, and is the least that reaches it") {
  for (unsigned seed = 0; seed < 150; ++seed) check_curve(seed, 1);
}

TEST_CASE("a curve is shared among threads" * doctest::test_suite("threads")) {
  for (unsigned seed = 0; seed < 150; ++seed) check_curve(seed, 3);
}
