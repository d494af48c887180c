#include <doctest.h>

#include "median/least_total.hpp"
#include "oracle.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

// The total with each terminal on its nearest open server.
double total_of(const Instance& x, const std::vector<Server>& open) {
  double total = 0;
  for (int t = 0; t < x.n; ++t) total += x.to_nearest(t, open);
  return total;
}

double least_with_three(const Instance& x) {
  double least = kForbidden;
  for (Server a = 0; a < x.m; ++a) {
    for (Server b = 0; b < a; ++b) {
      for (Server c = 0; c < b; ++c) least = std::min(least, total_of(x, {a, b, c}));
    }
  }
  return least;
}

// Without capacities or a backbone, and with delays that follow no geometry.
Instance unrelated(unsigned seed, int n, int m) {
  std::mt19937 random(seed);
  Instance x{n, m, {}, std::vector<double>(m * m), std::vector<Count>(m, n), {0}};
  for (int k = 0; k < n * m; ++k) x.terminal_delay.push_back(random() % 50 / (1.0 + seed % 2 * 2));
  return x;
}

}  // namespace

TEST_CASE("the least total is that of the best pick, and a sample's bound is below it" *
          doctest::test_suite("threads")) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    const Instance x = unrelated(seed, 5 + 3 * seed, 3 + seed % 8);
    const Matrix delays = x.matrix();
    const Problem problem = x.problem(delays);
    const double least = least_with_three(x);
    const Rules three{{{std::vector<Count>(x.m, 1), 3}}};
    Control control(1 + seed % 3);
    control.sizes = shrunk(seed);
    control.sizes.rows_to_choose_by = 2 + seed;

    LeastTotal exact(problem, kLargestDelay, {1}, three, {{0}, {0}}, 0.0);
    exact.run(control);
    CHECK(exact.pick().servers.size() <= 3);
    CHECK(total_of(x, exact.pick().servers) == doctest::Approx(least));
    CHECK(exact.mean_bound() == kForbidden);

    LeastTotal sampled(problem, kLargestDelay, {1}, three, {{0}, {0}}, {});
    sampled.run(control);
    CHECK(sampled.pick().servers.size() <= 3);
    CHECK(sampled.mean_bound() * x.n <= least * (1 + 1e-9));
  }
}
