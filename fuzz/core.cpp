// Fuzzes every path of the core against the plain answers of the unit tests, with libFuzzer.
#include <fuzzer/FuzzedDataProvider.h>

#include <cstdio>
#include <cstdlib>

#include "devices.hpp"
#include "incremental/incremental.hpp"
#include "summary/estimate.hpp"
#include "threshold/search.hpp"
#include "threshold/threshold.hpp"
#include "transport/least_mean.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

void require(bool holds, const char* claim) {
  if (holds) return;
  std::fprintf(stderr, "not so: %s\n", claim);
  std::abort();
}

// Small whole numbers keep totals exact. The extremes are for comparisons and overflow.
double delay(FuzzedDataProvider& bytes, bool extreme) {
  const double extremes[] = {kForbidden, -0.0, 5e-324, just_above(1), 0.1, 1e300, kLargestDelay};
  const int byte = bytes.ConsumeIntegral<std::uint8_t>();
  return byte < 224 ? byte % 32 : extremes[extreme ? byte % 7 : 0];
}

Instance instance(FuzzedDataProvider& bytes, bool extreme) {
  Instance x;
  x.n = bytes.ConsumeIntegralInRange(0, bytes.ConsumeBool() ? 140 : 5);
  x.m = bytes.ConsumeIntegralInRange(1, 7);
  if (x.m == 7 && x.n <= 5) x.m = 65;
  x.outliers = bytes.ConsumeIntegralInRange(0, 3);
  for (Server i = 0; i < x.m; ++i) {
    x.capacity.push_back(x.n - bytes.ConsumeIntegralInRange(0, x.n));
    if (bytes.ConsumeBool() || (i + 1 == x.m && x.sites.empty())) x.sites.push_back(i);
  }
  for (int k = 0; k < x.n * x.m; ++k) x.terminal_delay.push_back(delay(bytes, extreme));
  for (int k = 0; k < x.m * x.m; ++k) x.server_delay.push_back(delay(bytes, extreme));
  return x;
}

void check_demand(const Instance& x, const std::vector<Count>& demand, Control& control) {
  const Instance each = repeated(x, demand);
  const Matrix delays = x.matrix();
  const Problem problem = x.problem(delays).with_demand(demand);
  const double expected = optimum(each);
  std::vector<Server> servers(x.n);
  const auto check = [&](const Allocation& found) {
    require(found.delay == expected, "the delay is that of a row for each device");
    require(is_proven(each, found), "the certificate counts devices");
    if (expected == kForbidden) return;
    const std::vector<Server> placed = of_devices(demand, servers, found);
    require(std::ssize(placed) == each.n && is_achieved(each, found, placed), "the shares fit");
    require(split_rows(found) <= x.m, "no more rows are split than there are servers");
  };
  check(solve_threshold(problem, servers, control));
  check(solve_least_mean(problem, servers, control));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider bytes(data, size);
  const auto& kernels = available_kernels();
  select_kernel(kernels[bytes.ConsumeIntegral<std::uint8_t>() % kernels.size()]->name);
  const bool extreme = bytes.ConsumeBool(), grouped = bytes.ConsumeBool();
  const double high = std::min(delay(bytes, extreme), kLargestDelay);
  const double low = std::min(delay(bytes, extreme), high);
  const auto pick = [&](unsigned count) { return bytes.ConsumeIntegralInRange(0u, count - 1); };
  const Sizes sizes = bytes.ConsumeBool() ? shrunk(pick) : Sizes{};
  const Instance x = instance(bytes, extreme);
  const Matrix delays = x.matrix();
  const Problem problem = x.problem(delays);
  const double expected = optimum(x);
  std::vector<Server> servers(x.n);
  Control control(1, 20);
  control.sizes = sizes;

  const auto check = [&](const Allocation& found) {
    require(found.delay == expected, "the delay is the optimum");
    require(is_proven(x, found), "the certificate holds");
    require(is_achieved(x, found, servers), "the allocation has its delay");
  };
  if (x.outliers == 0) check(solve_incremental(problem, servers, control));
  check(solve_threshold(problem, servers, control));
  check(solve_least_mean(problem, servers, control));
  if (expected < kForbidden) {
    require(score(x, servers).first == fewest_unserved(x, expected), "fewest go unserved");
    if (!extreme && x.n <= 5 && x.m <= 4) {
      require(score(x, servers) == best_score(x, expected), "the total is least");
    }
  }

  Bounds bounds(problem, control);
  const Server site =
      Search(problem, bounds, {{low, high}, grouped, {}}, servers, control).minimise();
  require((site == kNoServer ? kForbidden : bounds[site]) == expected, "any plan will do");

  const Summary summary = summarise(problem, {just_below(low), high}, grouped, servers, control);
  const Estimate below(summary, false), above(summary, true);
  require(solve_threshold(x.problem(below), servers, control).delay <= expected &&
              solve_threshold(x.problem(above), servers, control).delay >= expected,
          "a summary encloses the optimum");

  // Mostly none, as the capacities were drawn for one device a row.
  std::vector<Count> demand(x.n);
  for (int t = 0; t < x.n; ++t) demand[t] = std::max<Count>(Count{pick(7)} - 3, 0) + (t == 0);
  check_demand(x, demand, control);
  return 0;
}
