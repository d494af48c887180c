#include <doctest.h>

#include "delays/sparse.hpp"
#include "incremental/incremental.hpp"
#include "oracle.hpp"
#include "summary/estimate.hpp"
#include "threshold/certify.hpp"
#include "threshold/search.hpp"
#include "threshold/threshold.hpp"
#include "transport/least_mean.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

std::vector<Server> solve_and_check(const Instance& x, int threads, double* delay = nullptr,
                                    const Sizes& sizes = {}) {
  const Matrix delays = x.matrix();
  std::vector<Server> assignment(x.n);
  Control control(threads);
  control.sizes = sizes;
  const Allocation best = solve_threshold(x.problem(delays), assignment, control);
  CHECK(is_proven(x, best));
  CHECK(is_achieved(x, best, assignment));
  if (delay) *delay = best.delay;
  return best.delay < kForbidden ? assignment : std::vector<Server>{};
}

}  // namespace

TEST_CASE("the optimum is the oracle's, and as few as possible go unserved") {
  for (unsigned seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    const Instance x = awkward(seed, seed % 37, seed % 50 ? 1 + seed % 9 : 66);
    const double expected = optimum(x);
    for_each_kernel([&] {
      double delay;
      const auto assignment = solve_and_check(x, 1, &delay);
      REQUIRE(delay == expected);
      if (delay < kForbidden)
        CHECK(std::ranges::count(assignment, kNoServer) == fewest_unserved(x, delay));
    });
  }
}

TEST_CASE("the paths for large input give the oracle's optimum too") {
  for (unsigned seed = 0; seed < 3000; ++seed) {
    CAPTURE(seed);
    const Instance x = (seed % 5 < 2 ? regional : awkward)(seed, seed % 61, 1 + seed % 7);
    double delay;
    const auto assignment = solve_and_check(x, 1, &delay, shrunk(seed));
    REQUIRE(delay == optimum(x));
    if (delay < kForbidden)
      CHECK(std::ranges::count(assignment, kNoServer) == fewest_unserved(x, delay));
  }
}

TEST_CASE("a round without progress is an error") {
  // Its masks lack an edge that its rows have, so that no reading of a row settles anything.
  struct Fickle final : Delays {
    Fickle() : Delays(1, 1) {}
    void read(std::span<const Terminal>, double* out) const override { *out = reads++ % 2 ? 1 : 9; }
    void gather(std::span<const Terminal>, const Server*, double* out) const override { *out = 9; }
    mutable int reads = 0;
  } delays;
  const Instance x{1, 1, {}, {5}, {1}, {0}};
  std::vector<Server> assignment(1);
  Control control;
  CHECK_THROWS_AS(solve_threshold(x.problem(delays), assignment, control), std::logic_error);
}

TEST_CASE("no plan, however wrong, changes the optimum") {
  for (unsigned seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    const Instance x = awkward(seed, 1 + seed % 41, 1 + seed % 7);
    std::mt19937 random(seed);
    const auto some_delay = [&] {
      return std::min(x.terminal_delay[random() % x.terminal_delay.size()], kLargestDelay);
    };
    const double a = some_delay(), b = some_delay();
    const double high = std::max(a, b),
                 low = seed % 3 || high == 0 ? std::min(a, b) : just_below(high);
    const Matrix delays = x.matrix();
    const Problem problem = x.problem(delays);
    Control control(1);
    if (seed % 4 > 1) control.sizes = shrunk(seed);
    Bounds bounds(problem, control);
    std::vector<Server> assignment(x.n);
    const Plan plan{{low, high}, seed % 2 == 0, {some_delay()}};
    const Server site = Search(problem, bounds, plan, assignment, control).minimise();
    REQUIRE((site == kNoServer ? kForbidden : bounds[site]) == optimum(x));
  }
}

TEST_CASE("Algorithm 1 agrees, and no delay above the optimum is certified") {
  for (unsigned seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    Instance x = awkward(seed, seed % 31, 1 + seed % 8);
    x.outliers = 0;
    const Matrix delays = x.matrix();
    std::vector<Server> assignment(x.n);
    Control control(1);
    if (seed % 3 == 0) control.sizes = shrunk(seed);
    const Allocation best = solve_incremental(x.problem(delays), assignment, control);
    REQUIRE(best.delay == optimum(x));
    CHECK(is_proven(x, best));
    CHECK(is_achieved(x, best, assignment));
    if (best.delay == kForbidden) continue;
    CHECK(!certify(x.problem(delays), just_above(best.delay), best.database, assignment, control));
  }
}

TEST_SUITE("threads") {
  TEST_CASE("sampled problems get one proven allocation at every thread count") {
    for (unsigned seed = 0; seed < 12; ++seed) {
      CAPTURE(seed);
      const int m = seed % 3 == 0 ? 9 : seed % 3 == 1 ? 20 : 70;
      const Instance x = awkward(seed, 900'000 / m, m);
      CHECK(solve_and_check(x, 3) == solve_and_check(x, 1));
    }
  }

  TEST_CASE("so do small problems whose every pass is split") {
    for (unsigned seed = 0; seed < 150; ++seed) {
      CAPTURE(seed);
      const Instance x = (seed % 3 ? awkward : regional)(seed, 90, 1 + seed % 8);
      CHECK(solve_and_check(x, 3, nullptr, shrunk(seed)) ==
            solve_and_check(x, 1, nullptr, shrunk(seed)));
    }
  }

  TEST_CASE("the first bad delay is reported, whichever thread meets one first") {
    Instance x = awkward(1, 100'000, 11);
    x.terminal_delay[11 * 49'999 + 3] = x.terminal_delay[11 * 50'001] = -1;
    const Matrix delays = x.matrix();
    std::vector<Server> assignment(x.n);
    Control control(4);
    Terminal found = -1;
    try {
      solve_threshold(x.problem(delays), assignment, control);
    } catch (const BadDelay& bad) {
      found = bad.terminal;
    }
    CHECK(found == 49'999);
  }

  TEST_CASE("a time limit or a poll that throws stops every thread") {
    const auto run_forever = [](Control& control) {
      control.run(3, 3, [&](Part part) {
        while (part.index > 0) control.check();
      });
    };
    Control limited(3, 0.01);
    CHECK_THROWS_AS(run_forever(limited), TimeLimitPassed);
    Control polled(3, kForbidden, [] { throw std::domain_error("interrupted"); });
    CHECK_THROWS_AS(run_forever(polled), std::domain_error);
  }
}

TEST_CASE("refining keeps the optimum, and no assignment within it has a lower total") {
  for (unsigned seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const bool tiny = seed % 10 != 0;
    const Instance x =
        tiny ? awkward(seed, seed % 7, 1 + seed % 3) : awkward(seed, 900, 2 + seed % 9);
    const Matrix delays = x.matrix();
    std::vector<Server> assignment(x.n);
    Control control(1);
    if (seed % 4 > 1) control.sizes = shrunk(seed);
    const Allocation best = solve_least_mean(x.problem(delays), assignment, control);
    CHECK(is_proven(x, best));
    CHECK(is_achieved(x, best, assignment));
    if (tiny && best.delay < kForbidden) CHECK(score(x, assignment) == best_score(x, best.delay));
  }
}

TEST_CASE("a summary encloses every delay, and settles an optimum inside its band") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const Instance x = awkward(seed, 1 + seed % 43, seed % 30 ? 1 + seed % 9 : 66);
    const Matrix delays = x.matrix();
    const double best = optimum(x);
    const double high = std::min(seed % 3 ? best : x.terminal_delay[0], kLargestDelay);
    const Band band{seed % 2 ? just_below(high) : just_below(high / 2), high};
    const bool thin = seed % 5 == 0;
    std::vector<Terminal> order(x.n);
    Control control(1);
    if (seed % 4 > 1) control.sizes = shrunk(seed);
    const Summary summary = summarise(x.problem(delays), band, thin, order, control);
    for (const bool from_above : {false, true}) {
      const Estimate estimate(summary, from_above);
      for (int k = 0; k < x.n; ++k) {
        const std::vector<double> guess = estimate.row(k), real = delays.row(order[k]);
        CHECK(std::ranges::equal(from_above ? real : guess, from_above ? guess : real,
                                 std::less_equal()));
      }
      std::vector<Server> assignment(x.n);
      const double found = solve_threshold(x.problem(estimate), assignment, control).delay;
      CHECK((from_above ? found >= best : found <= best));
      if (!thin && best == high) CHECK(found == best);
    }
  }
}

TEST_CASE("sparse rows give the allocation of the dense ones") {
  for (unsigned seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const Instance x = awkward(seed, seed % 10 ? seed % 40 : 5000, 1 + seed % 70);
    std::vector<std::int64_t> starts{0}, columns;
    std::vector<double> values;
    for (int t = 0; t < x.n; ++t) {
      for (int i = x.m - 1; i >= 0; --i) {
        if (x.to_server(t, i) < kForbidden)
          columns.push_back(i), values.push_back(x.to_server(t, i));
      }
      starts.push_back(std::ssize(columns));
    }
    Control control;
    const Sparse<std::int64_t> delays(x.m, starts, columns, Element('f', 8),
                                      std::as_bytes(std::span(values)).data(), control);
    std::vector<Server> assignment(x.n);
    if (solve_threshold(x.problem(delays), assignment, control).delay == kForbidden)
      assignment.clear();
    CHECK(assignment == solve_and_check(x, 1));
  }
}
