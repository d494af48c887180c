#include "transport/ladder.hpp"

#include <algorithm>
#include <utility>

#include "threshold/sample.hpp"
#include "transport/precision.hpp"
#include "transport/transport.hpp"

namespace edgealloc {
namespace {

constexpr Count kStride = 4;
constexpr Count kLongStride = 16;
constexpr Count kServersPerRow = 5;  // on the lowest rung, at most
constexpr Count kShortfall = 3;  // a draw may have so many times fewer rows than its stride gives

Count stride_for(Count rows, Count open, const Sizes& sizes) {
  return rows >= sizes.long_stride_from * open ? kLongStride : kStride;
}

bool are_too_few(Count rows, Count open) { return rows <= 1 + open / kServersPerRow; }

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

// Where a few rows have nearly all devices, a draw has little else, though the others may compete
// for servers of their own. It is then repeated by the devices of those others. Each round halves
// the total.
Draw draw_at_all_scales(std::span<const Count> demand, Count total, Count stride,
                        std::span<const Terminal> order, Control& control) {
  while (true) {
    Draw draw = draw_by_demand(demand, total, stride, order, control);
    if (kShortfall * std::ssize(draw.rows) >= std::ssize(demand) / stride) return draw;
    Count light = 0;
    for (const Count own : demand) light += own < draw.weight ? own : 0;
    if (light == 0 || 2 * light > std::exchange(total, light)) return draw;
  }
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

// Adds `carried` to the running sum of the amounts, and rounds that down to whole weights.
void round_to(Count weight, Count carried, std::span<Count> amounts) {
  for (Count& amount : amounts) {
    carried += amount;
    amount = carried - carried % weight;
    carried %= weight;
  }
}

// Rounded so that the sum is never short.
std::vector<Count> rounded(const Market& whole, const Prices& prices, Count weight) {
  std::vector<Count> capacity(whole.capacity.size());
  for (std::size_t i = 0; i < capacity.size(); ++i)
    capacity[i] = prices[i] < kForbidden ? whole.capacity[i] : 0;
  round_to(weight, weight - 1, capacity);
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
  market.demand.empty() ? sample_evenly(std::move(above), open, control)
                        : sample_by_demand(above, open, control);
}

void Ladder::sample_evenly(std::vector<Terminal> above, Count open, Control& control) {
  const bool ranked = !above.empty();
  for (Terminal rows = whole_.rows();; rows = static_cast<Terminal>(above.size())) {
    std::vector<Terminal> chosen = sample_rows(rows, stride_for(rows, open, control.sizes));
    if (are_too_few(std::ssize(chosen), open)) return;
    for (Terminal& row : chosen) row = above.empty() ? row : above[row];
    samples_.push_front(
        {{*whole_.costs, ranked ? ascending(chosen, whole_.rows(), control) : chosen}, {}, 1});
    above = std::move(chosen);
  }
}

void Ladder::sample_by_demand(std::span<const Terminal> order, Count open, Control& control) {
  const Count total = whole_.units();
  std::vector<Terminal> above;
  // Each rung has at most about a third of the rows above.
  for (std::span<const Count> demand = whole_.demand;; demand = samples_.front().demand) {
    const Count stride = stride_for(std::ssize(demand), open, control.sizes);
    if (are_too_few(std::ssize(demand) / stride, open)) return;
    Draw draw = draw_at_all_scales(demand, total, stride, std::exchange(order, {}), control);
    if (draw.rows.size() == demand.size()) return;
    for (Terminal& row : draw.rows) row = above.empty() ? row : above[row];
    samples_.push_front({{*whole_.costs, draw.rows}, std::move(draw.demand), draw.weight});
    above = std::move(draw.rows);
  }
}

Prices Ladder::climb(int rung, const Prices& prices, Control& control) const {
  const auto& [costs, drawn, weight] = samples_[rung];
  // In whole weights, rows are seldom split, and those along a path run out together.
  std::vector<Count> demand = drawn;
  round_to(weight, 0, demand);
  const Market market{
      &costs, whole_.limit,
      demand.empty() ? scaled(whole_, prices, rows(rung)) : rounded(whole_, prices, weight),
      demand};
  Buffer<Server> home(market.rows());
  Transport transport(market, prices, home, control);
  transport.solve();
  return moderated(transport.prices(), typical_cost(costs, home));
}

}  // namespace edgealloc
