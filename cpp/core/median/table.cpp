#include "median/table.hpp"

#include <numeric>

namespace edgealloc {
namespace {

constexpr double kLargestUnscaled = 0x1p600;  // so that no sum of prices overflows

}  // namespace

Table::Table(const Problem& problem, double limit, bool overflow, Control& control)
    : servers_(problem.servers()),
      capacity_(problem.capacity.begin(), problem.capacity.end()),
      devices_(problem.terminals()) {
  for (Terminal t = 0; t < problem.rows(); ++t) {
    if (problem.weights()[t] > 0) terminals_.push_back(t);
  }
  if (problem.outliers > 0) capacity_.push_back(problem.outliers);
  if (overflow) capacity_.push_back(devices_);
  costs_.resize(columns() * stride());
  read(*problem.delays, limit, control);
  if (largest_ > kLargestUnscaled) scale_ = 0x1p-400, is_whole_ = false;

  std::vector<Terminal> order(rows());
  std::iota(order.begin(), order.end(), 0);
  gather_near(order);
  control.split(columns(), rows(), [&](Part part) {
    std::vector<double> before(rows());
    for (auto i = static_cast<Server>(part.begin); i < part.end; ++i) {
      control.check();
      double* costs = costs_.data() + i * stride();
      if (i < servers_) {
        std::copy_n(costs, rows(), before.begin());
        for (Terminal row = 0; row < rows(); ++row) costs[row] = before[order[row]] * scale_;
      } else {
        std::fill_n(costs, rows(), overflow && i == columns() - 1 ? largest_ * scale_ * 2 : 0);
      }
      std::fill(costs + rows(), costs + stride(), kForbidden);
    }
  });
  std::vector<Terminal> in_order;
  for (const Terminal row : order) {
    in_order.push_back(terminals_[row]);
    demand_.push_back(problem.weights()[terminals_[row]]);
  }
  terminals_ = std::move(in_order);
  weights_.assign(demand_.begin(), demand_.end());
  weights_.resize(stride());
}

// A block at a time, so that each write fills a line of the cache.
void Table::read(const Delays& delays, double limit, Control& control) {
  const Count blocks = static_cast<Count>(stride() / kBlock);
  const int parts = control.parts(blocks, kBlock * servers_);
  std::vector<double> largest(parts), fraction(parts);
  control.run(parts, blocks, [&](Part part) {
    std::vector<double> values(kBlock * servers_);
    double most = 0, rest = 0;
    for (std::size_t first = part.begin * kBlock; first < part.end * kBlock; first += kBlock) {
      control.check();
      const std::size_t count = std::min(kBlock, terminals_.size() - first);
      delays.read({&terminals_[first], count}, values.data());
      for (Server i = 0; i < servers_; ++i) {
        for (std::size_t k = 0; k < count; ++k) {
          const double delay = values[k * servers_ + i], within = delay <= limit ? delay : 0;
          costs_[i * stride() + first + k] = delay <= limit ? delay : kForbidden;
          most = std::max(most, within);
          // Adding 2^52 rounds to a whole number.
          rest = std::max(rest, std::abs(within + 0x1p52 - 0x1p52 - within));
        }
      }
    }
    largest[part.index] = most, fraction[part.index] = rest;
  });
  largest_ = std::ranges::max(largest);
  is_whole_ = std::ranges::max(fraction) == 0;
}

// Halves the rows by their cost at a server on their edge, until each part is a block.
void Table::gather_near(std::span<Terminal> order) const {
  if (order.size() <= kBlock) {
    std::ranges::sort(order);
    return;
  }
  const auto by_cost_at_nearest = [&](Terminal row) {
    Server nearest = 0;
    for (Server i = 1; i < servers_; ++i) {
      if (column(i)[row] < column(nearest)[row]) nearest = i;
    }
    return [costs = column(nearest)](Terminal other) { return std::pair(costs[other], other); };
  };
  const Terminal edge = std::ranges::max(order, {}, by_cost_at_nearest(std::ranges::min(order)));
  const std::size_t half = padded(order.size() / 2);
  std::ranges::nth_element(order, order.begin() + half, {}, by_cost_at_nearest(edge));
  gather_near(order.first(half));
  gather_near(order.subspan(half));
}

}  // namespace edgealloc
