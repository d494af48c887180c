#include "transport/precision.hpp"

#include <algorithm>

#include "threshold/sample.hpp"

namespace edgealloc {
namespace {

// In typical costs. They lie far apart, since samples differ in what is typical.
constexpr double kCutAt = 0x1p12;
constexpr double kTooDear = 0x1p20;

}  // namespace

double typical_cost(const Delays& costs, std::span<const Server> home) {
  // From each sampled row on, the first that has units. No row is looked at twice.
  std::vector<Terminal> rows;
  Terminal row = 0;
  for (const Terminal sampled : sample_rows(costs.terminals(), 1 + costs.terminals() / 128)) {
    row = std::max(row, sampled);
    while (row < costs.terminals() && home[row] == kNoServer) ++row;
    if (row < costs.terminals()) rows.push_back(row++);
  }
  std::vector<Server> servers(rows.size());
  std::ranges::transform(rows, servers.begin(), [&](Terminal t) { return home[t]; });
  std::vector<double> paid(rows.size());
  costs.gather(rows, servers.data(), paid.data());
  std::erase(paid, 0);
  paid.push_back(0);
  std::ranges::nth_element(paid, paid.begin() + std::ssize(paid) / 2);
  return paid[paid.size() / 2];
}

Prices moderated(Prices prices, double typical) {
  for (double& price : prices) {
    if (price < kForbidden) price = std::min(price, kCutAt * typical);
  }
  return prices;
}

bool are_moderate(const Prices& prices, double typical) {
  return std::ranges::all_of(
      prices, [=](double price) { return price == kForbidden || price <= kTooDear * typical; });
}

}  // namespace edgealloc
