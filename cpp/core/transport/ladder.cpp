#include "transport/ladder.hpp"

#include <algorithm>

#include "threshold/sample.hpp"
#include "transport/precision.hpp"
#include "transport/transport.hpp"

namespace edgealloc {
namespace {

constexpr Count kStride = 4;
constexpr Count kLongStride = 16;
constexpr Count kServersPerRow = 5;  // on the lowest rung, at most

std::vector<Terminal> ascending(std::span<const Terminal> rows, Terminal all, Control& control) {
  std::vector<bool> chosen(all);
  for_each_index({0, 0, std::ssize(rows)}, control, [&](Count k) { chosen[rows[k]] = true; });
  std::vector<Terminal> sorted(rows.size() + 1);
  std::size_t count = 0;
  for_each_index({0, 0, all}, control,
                 [&](Terminal row) { sorted[count] = row, count += chosen[row]; });
  sorted.pop_back();
  return sorted;
}

// Rounded so that the sum is never short.
std::vector<Count> scaled(const Market& whole, const Prices& prices, Count rows) {
  std::vector<Count> capacity(whole.capacity.size());
  Count carried = whole.rows() - 1;
  for (std::size_t i = 0; i < capacity.size(); ++i) {
    if (prices[i] == kForbidden) continue;
    carried += whole.capacity[i] * rows;
    capacity[i] = carried / whole.rows();
    carried %= whole.rows();
  }
  return capacity;
}

}  // namespace

Ladder::Ladder(const Market& market, const Prices& free, Count open, Control& control)
    : whole_(market) {
  // The rows of the rung above, in the order of sampling; none stands for all, in their own order.
  std::vector<Terminal> above;
  // The searches take about sqrt(n * m) * m * m steps, and a pass n * m.
  const bool ranked = open * open * open > market.rows();
  if (ranked) {
    Buffer<Server> nearest(market.rows());
    const Ranking ranking(market, free, nearest, Ranking::parts(market, control), control);
    above.assign(ranking.rows().begin(), ranking.rows().end());
  }
  for (Terminal rows = market.rows();; rows = static_cast<Terminal>(above.size())) {
    const Count stride = rows >= control.sizes.long_stride_from * open ? kLongStride : kStride;
    std::vector<Terminal> chosen = sample_rows(rows, stride);
    if (std::ssize(chosen) <= 1 + open / kServersPerRow) return;
    for (Terminal& row : chosen) row = above.empty() ? row : above[row];
    samples_.emplace_front(*market.costs,
                           ranked ? ascending(chosen, market.rows(), control) : chosen);
    above = std::move(chosen);
  }
}

Prices Ladder::climb(int rung, const Prices& prices, Control& control) const {
  const Market market{&samples_[rung], whole_.limit, scaled(whole_, prices, rows(rung))};
  Buffer<Server> home(market.rows());
  Transport transport(market, prices, home, control);
  transport.solve();
  return moderated(transport.prices(), typical_cost(samples_[rung], home));
}

}  // namespace edgealloc
