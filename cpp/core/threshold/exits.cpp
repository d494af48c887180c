#include "threshold/exits.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/kernel.hpp"

namespace edgealloc {

Exits::Exits(const Problem& problem, Server site, const ServerSet& full, Control& control)
    : problem_(problem),
      control_(control),
      alone_(full.empty() && problem.outliers == 0),
      backbone_(problem.backbone(site)),
      floor_(backbone_, backbone_ + problem.servers()),
      nearest_(problem.servers(), alone_ ? 0 : kForbidden) {
  for (Server i = 0; i < problem.servers(); ++i) {
    if (contains(full, i) || problem.capacity[i] == 0) floor_[i] = kForbidden;
  }
}

void Exits::read(std::vector<Terminal> rows) {
  rows_ = std::move(rows);
  exits_.resize(rows_.size());
  if (control_.profile) control_.profile->reread_rows += std::ssize(rows_);
  const Kernel& loops = kernel();
  const std::size_t servers = floor_.size();
  const int parts = control_.parts(std::ssize(rows_), problem_.servers());
  std::vector<std::vector<double>> nearest(alone_ ? 0 : parts);
  control_.run(parts, std::ssize(rows_), [&](Part part) {
    std::vector<double> own(alone_ ? 0 : servers, kForbidden);
    problem_.delays->for_each_row(rows_, part, control_, [&](Count k, const double* row) {
      exits_[k] = loops.least_exit(row, floor_.data(), servers);
      if (!alone_) loops.keep_least(row, own.data(), servers);
    });
    if (!alone_) nearest[part.index] = std::move(own);
  });
  for (const auto& own : nearest) loops.keep_least(own.data(), nearest_.data(), servers);
}

double Exits::largest(Count room) const {
  if (room == 0 && unread_.empty()) return exits_.empty() ? 0 : std::ranges::max(exits_);
  const Count total = terminals();
  if (total <= room) return 0;
  Buffer<Weighted> items(unread_.size() + exits_.size());
  const Weights weights = problem_.weights();
  const auto read = std::ranges::copy(unread_, items.begin()).out;
  for_each_index({0, 0, std::ssize(exits_)}, control_,
                 [&](Count k) { read[k] = {exits_[k], weights[rows_[k]]}; });
  return select(items, total - room, control_);
}

Shortage Exits::shortage(double bound, Count outliers) const {
  const Weights weights = problem_.weights();
  Count stuck = 0;
  for (std::size_t k = 0; k < rows_.size(); ++k)
    stuck += weights[rows_[k]] & -Count{exits_[k] >= bound};
  for (const Weighted& item : unread_) stuck += item.value >= bound ? item.weight : 0;
  // A stuck terminal cannot be near a server that the database is near too: that would be an exit.
  const auto reach = ServerSet::where(
      problem_.servers(), [&](Server i) { return nearest_[i] < bound && floor_[i] >= bound; });
  return {reach, stuck - outliers, bound};
}

Shortage Exits::crowding(Count need) const {
  Buffer<Weighted> joining(problem_.servers());
  for (Server i = 0; i < problem_.servers(); ++i) {
    joining[i] = {std::max(nearest_[i], backbone_[i]), problem_.capacity[i]};
  }
  const double bound = need > 0 ? select(joining, need, control_) : 0;
  const auto reach =
      ServerSet::where(problem_.servers(), [&](Server i) { return nearest_[i] < bound; });
  return {reach, need, bound};
}

Count Exits::terminals() const {
  Count total = problem_.demand.empty() ? std::ssize(rows_) * problem_.weight : 0;
  if (!problem_.demand.empty()) {
    for (const Terminal row : rows_) total += problem_.demand[row];
  }
  for (const Weighted& item : unread_) total += item.weight;
  return total;
}

Buffer<Terminal> Exits::within(double threshold) const {
  Buffer<Terminal> rows(rows_.size());
  std::size_t kept = 0;
  for_each_index({0, 0, std::ssize(rows_)}, control_, [&](Count k) {
    rows[kept] = rows_[k];
    kept += exits_[k] <= threshold;
  });
  rows.resize(kept);
  return rows;
}

Terminal Exits::worst() const { return rows_[std::ranges::max_element(exits_) - exits_.begin()]; }

std::vector<Terminal> Exits::worst(Count count) const {
  std::vector<Terminal> order(rows_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Terminal k) { return exits_[k]; });
  order.resize(std::min<Count>(count, std::ssize(order)));
  for (Terminal& row : order) row = rows_[row];
  return order;
}

}  // namespace edgealloc
