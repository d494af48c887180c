#include "threshold/sample.hpp"

#include <algorithm>
#include <cmath>

namespace edgealloc {
namespace {

constexpr Count kUsualRows = Count{1} << 14;    // more would narrow the band too little
constexpr Count kUsualDelays = Count{1} << 21;  // 16 MiB
constexpr Count kMostDelays = Count{1} << 25;

Buffer<double> copy_rows(const Delays& delays, Count stride, Control& control) {
  const std::vector<Terminal> rows = sample_rows(delays.terminals(), stride);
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
    random = random * 6364136223846793005 + 1442695040888963407;
    chosen[k] = static_cast<Terminal>(k * stride + ((random >> 32) * stride >> 32));
  }
  return chosen;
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
  const Count stride = rows / std::max(least, usual);
  return stride >= sizes.least_stride && least * servers <= kMostDelays ? stride : 0;
}

Sample::Sample(const Problem& whole, Count stride, Control& control)
    : values_(copy_rows(*whole.delays, stride, control)),
      delays_(whole.rows() / stride, whole.servers(), values_.data()),
      problem_(whole) {
  problem_.delays = &delays_;
  problem_.weight *= stride;
}

}  // namespace edgealloc
