#include "summary/estimate.hpp"

#include <numeric>

namespace edgealloc {

Estimate::Estimate(const Summary& summary, bool from_above)
    : Delays(std::reduce(summary.groups.count.begin(), summary.groups.count.end(), Count{0}),
             summary.groups.servers),
      summary_(summary),
      groups_(summary.groups),
      from_above_(from_above),
      when_sure_(from_above ? summary.band.low : 0),
      beyond_(just_above(summary.band.high)),
      first_row_{0},
      first_delay_{0} {
  const std::size_t size = groups_.count.size();
  bool fits =
      groups_.sure.size() == size && groups_.maybe.size() == size && summary.width.size() == size;
  const auto all = ServerSet::where(servers(), [](Server) { return true; });
  for (Group g = 0; fits && g < groups_.size(); ++g) {
    int undecided = 0;
    for (std::size_t w = 0; w < groups_.sure.words(); ++w) {
      undecided += std::popcount(groups_.maybe[g][w] & ~groups_.sure[g][w]);
    }
    fits = groups_.count[g] >= 0 && includes(all, groups_.sure[g]) &&
           includes(all, groups_.maybe[g]) &&
           (summary.width[g] == 0 || summary.width[g] == undecided);
    first_row_.push_back(first_row_.back() + groups_.count[g]);
    first_delay_.push_back(first_delay_.back() + groups_.count[g] * summary.width[g]);
  }
  if (!fits || first_delay_.back() != std::ssize(summary.delays)) {
    throw std::invalid_argument("the summary is malformed");
  }
}

Group Estimate::group_of(Terminal row, Group guess) const {
  if (first_row_[guess] <= row && row < first_row_[guess + 1]) return guess;
  if (first_row_[guess + 1] == row && row < first_row_[guess + 2]) return guess + 1;
  return static_cast<Group>(std::ranges::upper_bound(first_row_, row) - first_row_.begin() - 1);
}

double Estimate::elsewhere(Group group) const {
  if (from_above_) return kForbidden;
  const bool thinned = !includes(groups_.maybe[group], groups_.sure[group]);
  return thinned ? 0 : beyond_;
}

template <class Visit>
void Estimate::for_each_undecided(Group group, Terminal row, Visit visit) const {
  const Count width = summary_.width[group];
  Count next = first_delay_[group] + (row - first_row_[group]) * width;
  const Mask sure = groups_.sure[group], maybe = groups_.maybe[group];
  for_each_server(
      sure.size(), [&](std::size_t w) { return maybe[w] & ~sure[w]; },
      [&](Server i) { visit(i, width == 0 ? summary_.band.high : summary_.delays[next++]); });
}

bool Estimate::fill(Terminal first, int count, Tile& tile) const {
  const auto all = ServerSet::where(servers(), [](Server) { return true; });
  for (Group group = 0, k = 0; k < count;) {
    group = group_of(first + k, group);
    const auto end = static_cast<int>(std::min<Count>(count, first_row_[group + 1] - first));
    const double beyond = elsewhere(group);
    for (std::size_t w = 0; w < tile.sure.words(); ++w) {
      const Word sure = groups_.sure[group][w];
      const Word others = all.word(w) & ~(sure | groups_.maybe[group][w]);
      const auto within = [&](double threshold) {
        return (when_sure_ <= threshold ? sure : 0) | (beyond <= threshold ? others : 0);
      };
      const Word low = within(tile.band.low), high = within(tile.band.high);
      for (int at = k; at < end; ++at) tile.sure[at][w] = low, tile.maybe[at][w] = high;
    }
    if (includes(groups_.sure[group], groups_.maybe[group])) k = end;
    for (; k < end; ++k) {
      for_each_undecided(group, first + k,
                         [&](Server i, double delay) { tile.enter(k, i, delay); });
    }
  }
  return true;
}

void Estimate::read(std::span<const Terminal> rows, double* out) const {
  Group group = 0;
  for (const Terminal row : rows) {
    group = group_of(row, group);
    std::fill_n(out, servers(), elsewhere(group));
    for_each_server(groups_.sure[group], [&](Server i) { out[i] = when_sure_; });
    for_each_undecided(group, row, [&](Server i, double delay) { out[i] = delay; });
    out += servers();
  }
}

void Estimate::gather(std::span<const Terminal> rows, const Server* servers, double* out) const {
  Group group = 0;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    group = group_of(rows[k], group);
    if (contains(groups_.sure[group], servers[k])) {
      out[k] = when_sure_;
    } else if (contains(groups_.maybe[group], servers[k])) {
      for_each_undecided(group, rows[k], [&](Server i, double delay) {
        if (i == servers[k]) out[k] = delay;
      });
    } else {
      out[k] = elsewhere(group);
    }
  }
}

}  // namespace edgealloc
