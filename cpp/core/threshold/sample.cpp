#include "threshold/sample.hpp"

#include <algorithm>
#include <cmath>

namespace edgealloc {
namespace {

constexpr Count kUsualRows = Count{1} << 14;    // more would narrow the band too little
constexpr Count kUsualDelays = Count{1} << 21;  // 16 MiB
constexpr Count kMostDelays = Count{1} << 25;

Draw draw_from(const Problem& whole, Count stride, Control& control) {
  if (whole.demand.empty()) return {sample_rows(whole.rows(), stride), {}, whole.weight * stride};
  return draw_by_demand(whole.demand, whole.total_demand, stride, {}, control);
}

Buffer<double> copy_rows(const Delays& delays, std::span<const Terminal> rows, Control& control) {
  Buffer<double> values(rows.size() * delays.servers());
  delays.read_all(rows, values.data(), control);
  // It is for the scan of the whole input to report the first bad delay.
  control.split(std::ssize(values), 1, [&](Part part) {
    for (Count k = part.begin; k < part.end; ++k) values[k] = values[k] >= 0 ? values[k] : 0;
  });
  return values;
}

}  // namespace

std::vector<Terminal> sample_rows(Terminal rows, Count stride) {
  std::vector<Terminal> chosen(rows / stride);
  Word random = 0;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    random = next_random(random);
    chosen[k] = static_cast<Terminal>(k * stride + ((random >> 32) * stride >> 32));
  }
  return chosen;
}

Draw draw_by_demand(std::span<const Count> demand, Count total, Count stride,
                    std::span<const Terminal> order, Control& control) {
  const Count wanted = std::max<Count>(std::ssize(demand) / stride, 1);
  Draw draw{{}, {}, std::max<Count>((total + wanted - 1) / wanted, 1)};
  draw.rows.reserve(wanted), draw.demand.reserve(wanted);
  const Count weight = draw.weight;

  // The light rows' devices lie end to end, in runs of `weight`. One of each run is drawn.
  Word random = 0;
  const auto place_in_run = [&] {
    random = next_random(random);
    return static_cast<Count>(static_cast<double>(random >> 32) * 0x1p-32 *
                              static_cast<double>(weight));
  };
  Count passed = 0, drawn = 0, next = place_in_run();
  std::size_t last = 0;  // of the rows taken, the last that is light; else the first
  const Count rows = order.empty() ? std::ssize(demand) : std::ssize(order);
  for_each_index({0, 0, rows}, control, [&](Terminal k) {
    const Terminal row = order.empty() ? k : order[k];
    if (demand[row] >= weight) [[unlikely]] {
      draw.rows.push_back(row), draw.demand.push_back(demand[row]);
    } else if ((passed += demand[row]) > next) [[unlikely]] {
      const Count before = drawn;
      do next = (drawn += weight) + place_in_run();
      while (passed > next);
      last = draw.rows.size();
      draw.rows.push_back(row), draw.demand.push_back(drawn - before);
    }
  });
  if (!draw.rows.empty()) draw.demand[last] += passed - drawn;  // the last run is not whole
  return draw;
}

Count shifted_room(const Problem& sample, Count room, double deviations) {
  const auto terminals = static_cast<double>(sample.terminals());
  const double inside = std::min(static_cast<double>(room), terminals);
  const double variance = static_cast<double>(sample.weight) * inside * (1 - inside / terminals);
  return static_cast<Count>(
      std::clamp(inside + deviations * std::sqrt(variance), 0.0, terminals - 1));
}

Count Sample::stride_for(const Problem& whole, const Sizes& sizes) {
  const Count rows = whole.rows(), servers = whole.servers();
  const Count least = std::max(sizes.sample_rows, sizes.sample_rows_per_server * servers);
  const Count usual =
      std::min({rows / sizes.usual_stride, kUsualRows + rows / 256, kUsualDelays / servers});
  const Count stride = whole.terminals() > 0 ? rows / std::max(least, usual) : 0;
  return stride >= sizes.least_stride && least * servers <= kMostDelays ? stride : 0;
}

Sample::Sample(const Problem& whole, Count stride, Control& control)
    : draw_(draw_from(whole, stride, control)),
      values_(copy_rows(*whole.delays, draw_.rows, control)),
      delays_(std::ssize(draw_.rows), whole.servers(), values_.data()),
      problem_(whole) {
  problem_.delays = &delays_;
  problem_.weight = draw_.weight;
  problem_.demand = draw_.demand;
}

}  // namespace edgealloc
