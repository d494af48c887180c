#include "threshold/exits.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/kernel.hpp"

namespace edgealloc {
namespace {

constexpr Count kCostOfACacheMiss = 64;  // in delays read in order

}  // namespace

Exits::Exits(const Problem& problem, Server site, const ServerSet& full, Control& control)
    : problem_(problem),
      control_(control),
      alone_(full.empty() && problem.outliers == 0),
      floor_(problem.backbone(site), problem.backbone(site) + problem.servers()),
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

void Exits::read_in_band(const Roster& roster, const Selection& stuck) {
  const Groups& groups = roster.groups();
  const Band band = roster.band();
  const std::size_t words = groups.sure.words();
  const double beyond = just_above(band.high);
  const bool one_value = just_above(band.low) == band.high;
  const auto open =
      ServerSet::where(problem_.servers(), [&](Server i) { return floor_[i] <= band.high; });

  // A sure server outside the cut is not yet a usage server, so the backbone alone decides when
  // it opens. The other servers in the band need the terminal's own delay.
  const auto known_exit = [&](Group g) {
    const Mask known = one_value ? groups.maybe[g] : groups.sure[g];
    double exit = beyond;
    for_each_server(
        words, [&](std::size_t w) { return known[w] & open.word(w); },
        [&](Server i) { exit = std::min(exit, floor_[i]); });
    return one_value ? std::max(exit, band.high) : exit;
  };
  const auto undecided = [&](Group g, std::size_t w) {
    return groups.maybe[g][w] & ~groups.sure[g][w] & open.word(w);
  };

  Selection to_read;
  ServerSet reach(problem_.servers());
  for (const Group g : stuck.groups) {
    if (g % (16 * Tile::kRows) == 0) control_.check();
    reach |= groups.maybe[g];
    Word any = 0;
    for (std::size_t w = 0; w < words && !one_value; ++w) any |= undecided(g, w);
    if (any != 0) {
      to_read.groups.push_back(g);
    } else if (const double exit = known_exit(g);
               !unread_.empty() && unread_.back().value == exit) {
      unread_.back().weight += groups.count[g];
    } else {
      unread_.push_back({exit, groups.count[g]});
    }
  }
  for (Server i = 0; i < problem_.servers(); ++i) nearest_[i] = contains(reach, i) ? 0 : beyond;

  rows_ = roster.members(to_read);
  exits_.resize(rows_.size());
  if (control_.profile) control_.profile->reread_rows += std::ssize(rows_);
  control_.split(std::ssize(rows_), kCostOfACacheMiss, [&](Part part) {
    std::vector<Terminal> places, rows;
    std::vector<Server> servers;
    Buffer<double> delays;
    for_each_tile(part, control_, [&](Terminal first, int count) {
      places.clear(), rows.clear(), servers.clear();
      for (Terminal k = first; k < first + count; ++k) {
        const Group g = roster.group_of(rows_[k]);
        exits_[k] = known_exit(g);
        for_each_server(
            words, [&](std::size_t w) { return undecided(g, w); },
            [&](Server i) { places.push_back(k), rows.push_back(rows_[k]), servers.push_back(i); });
      }
      delays.resize(rows.size());
      problem_.delays->gather(rows, servers.data(), delays.data());
      for (std::size_t e = 0; e < rows.size(); ++e) {
        exits_[places[e]] = std::min(exits_[places[e]], std::max(delays[e], floor_[servers[e]]));
      }
    });
  });
}

double Exits::largest(Count room) const {
  if (room == 0 && unread_.empty()) return exits_.empty() ? 0 : std::ranges::max(exits_);
  Buffer<Weighted> items(unread_.size() + exits_.size());
  Count total = std::ssize(exits_) * problem_.weight;
  for (const Weighted& item : unread_) total += item.weight;
  if (total <= room) return 0;
  const auto read = std::ranges::copy(unread_, items.begin()).out;
  for_each_index({0, 0, std::ssize(exits_)}, control_,
                 [&](Count k) { read[k] = {exits_[k], problem_.weight}; });
  return select(items, total - room, control_);
}

Shortage Exits::shortage(double bound, Count outliers) const {
  Count stuck =
      problem_.weight * std::ranges::count_if(exits_, [=](double e) { return e >= bound; });
  for (const Weighted& item : unread_) stuck += item.value >= bound ? item.weight : 0;
  // A stuck terminal cannot be near a server that the database is near too: that would be an exit.
  const auto reach = ServerSet::where(
      problem_.servers(), [&](Server i) { return nearest_[i] < bound && floor_[i] >= bound; });
  return {reach, stuck - outliers, bound};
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
