#include "threshold/roster.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace edgealloc {
namespace {

constexpr std::size_t kDelaysPerPick = 4;  // picking one costs as much as reading so many in order

// The k in [0, count) for which holds(k), ascending.
template <class Predicate>
std::vector<std::int32_t> find_all(Count count, Count cost, Control& control, Predicate holds) {
  std::vector<std::vector<std::int32_t>> found(control.parts(count, cost));
  control.run(static_cast<int>(found.size()), count, [&](Part part) {
    std::vector<std::int32_t> own;
    for_each_tile(part, control, [&, holds](std::int32_t first, int size) {
      std::int32_t hits[Tile::kRows];
      std::size_t kept = 0;
      for (std::int32_t k = first; k < first + size; ++k) {
        hits[kept] = k;
        kept += holds(k);
      }
      own.insert(own.end(), hits, hits + kept);
    });
    found[part.index] = std::move(own);
  });
  for (std::size_t k = 1; k < found.size(); ++k) {
    found[0].insert(found[0].end(), found[k].begin(), found[k].end());
  }
  return std::move(found[0]);
}

// Writes the servers within `threshold`, which lies in the band, from the rows' delays in the band
// alone. Returns false instead, if those are so many that whole rows are quicker to read.
bool pick_masks(const Delays& delays, const Roster& roster, std::span<const Terminal> rows,
                double threshold, Word* out) {
  const Groups& groups = roster.groups();
  const std::size_t words = groups.sure.words(),
                    most = rows.size() * delays.servers() / kDelaysPerPick;
  std::vector<Terminal> picked;
  std::vector<Server> servers;
  std::vector<Word*> places;
  for (const Terminal row : rows) {
    const Mask sure = groups.sure[roster.group_of(row)], maybe = groups.maybe[roster.group_of(row)];
    for_each_server(
        words, [&](std::size_t w) { return maybe[w] & ~sure[w]; },
        [&](Server i) {
          picked.push_back(row), servers.push_back(i), places.push_back(out + i / 64);
        });
    if (picked.size() > most) return false;
    out = std::ranges::copy(sure, out).out;
  }
  Buffer<double> values(picked.size());
  delays.gather(picked, servers.data(), values.data());
  for (std::size_t k = 0; k < values.size(); ++k)
    *places[k] |= Word{values[k] <= threshold} << servers[k] % 64;
  return true;
}

// For each of these rows, the servers within `threshold`.
Masks read_masks(const Delays& delays, const Roster& roster, std::span<const Terminal> rows,
                 double threshold, Control& control) {
  Masks masks(delays.servers());
  masks.resize(rows.size());
  control.split(std::ssize(rows), 2 * delays.servers(), [&](Part part) {
    const Count batch = std::min<Count>(delays.batch_rows(), part.end - part.begin);
    Tile tile(delays.servers(), {threshold, threshold}, batch);
    double* values = tile.scratch(batch * delays.servers());
    for (Count first = part.begin; first < part.end; first += batch) {
      control.check();
      const auto some = rows.subspan(first, std::min(batch, part.end - first));
      if (!roster.band().empty() &&
          pick_masks(delays, roster, some, threshold, masks[first].data()))
        continue;
      delays.read(some, values);
      tile.from_rows(values, static_cast<int>(some.size()));
      std::copy_n(tile.sure.data(), some.size() * masks.words(), masks[first].data());
    }
  });
  return masks;
}

}  // namespace

Roster::Roster(const Problem& problem, std::span<Group> group_of, bool grouped, Control& control)
    : problem_(problem),
      group_of_(group_of),
      grouped_(grouped),
      control_(control),
      groups_(problem.servers()),
      scanned_(problem.servers()) {}

void Roster::scan(Band band) {
  const StageTimer timer(control_.profile, Stage::scan);
  band_ = band;
  rows_in_.clear();
  grouped_ ? scan_grouped() : scan_ungrouped();
  scanned_ = grouped_ && !band.empty() ? groups_.sure : Masks(problem_.servers());
  knowledge_ = {band.low, band.high};
  if (control_.profile) {
    ++control_.profile->passes;
    control_.profile->groups = groups_.size();
  }
}

void Roster::scan_ungrouped() {
  groups_.sure.resize(problem_.rows());
  groups_.maybe.resize(band_.empty() ? 0 : problem_.rows());
  groups_.count.resize(problem_.rows());
  control_.split(problem_.rows(), problem_.servers(), [&](Part part) {
    Tile tile(problem_.servers(), band_, part.end - part.begin);
    for_each_tile(part, control_, [&](Terminal first, int count) {
      problem_.delays->mask(first, count, tile);
      const std::size_t words = count * tile.sure.words();
      std::copy_n(tile.sure.data(), words, groups_.sure[first].data());
      if (!band_.empty()) std::copy_n(tile.maybe.data(), words, groups_.maybe[first].data());
      const Weights weights = problem_.weights(first);
      for (int k = 0; k < count; ++k) groups_.count[first + k] = weights[k];
    });
  });
}

void Roster::scan_grouped() {
  const bool banded = !band_.empty();
  const int parts = control_.parts(problem_.rows(), problem_.servers());
  groups_ = Groups(problem_.servers());
  GroupIndex index(groups_, banded);
  std::vector<Groups> found(parts - 1, groups_);  // by the parts after the first

  control_.run(parts, problem_.rows(), [&](Part part) {
    const auto scan_into = [&](GroupIndex& target) {
      Tile tile(problem_.servers(), band_, part.end - part.begin);
      for_each_tile(part, control_, [&](Terminal first, int count) {
        problem_.delays->mask(first, count, tile);
        target.add(tile.sure.data(), tile.maybe.data(), count, problem_.weights(first),
                   &group_of_[first]);
      });
    };
    if (part.index == 0) return scan_into(index);
    Groups own(problem_.servers());
    GroupIndex own_index(own, banded);
    scan_into(own_index);
    found[part.index - 1] = std::move(own);
  });
  if (parts == 1) return;

  std::vector<std::vector<Group>> merged(parts - 1);
  for (std::size_t k = 0; k < found.size(); ++k) {
    control_.check();
    const Groups own = std::move(found[k]);
    merged[k].resize(own.size());
    index.add(own.sure.data(), own.maybe.data(), own.size(), {own.count.data(), 1},
              merged[k].data());
  }
  control_.run(parts, problem_.rows(), [&](Part part) {
    if (part.index == 0) return;
    const Group* renumbered = merged[part.index - 1].data();
    for_each_index(part, control_, [&](Terminal t) { group_of_[t] = renumbered[group_of_[t]]; });
  });
}

void Roster::close_band() {
  std::swap(groups_.sure, groups_.maybe);
  groups_.maybe.release();
  band_.low = band_.high;
}

Selection Roster::cut_off_from(Mask servers) const {
  Selection selection;
  selection.groups = with_words(servers.size(), [&](auto words) {
    return find_all(groups_.size(), 1, control_, [=, masks = groups_.sure.data()](Group g) {
      return !meets({masks + g * words, words}, servers);
    });
  });
  std::erase_if(selection.groups, [&](Group g) { return groups_.count[g] == 0; });
  for (const Group g : selection.groups) selection.terminals += groups_.count[g];
  return selection;
}

Count Roster::rows_in(Group group) const {
  if (!grouped_) return groups_.count[group] > 0;
  if (problem_.demand.empty()) return groups_.count[group] / problem_.weight;
  if (rows_in_.empty()) {
    rows_in_.resize(groups_.size());
    for_each_index({0, 0, problem_.rows()}, control_,
                   [&](Terminal t) { rows_in_[group_of_[t]] += problem_.demand[t] > 0; });
  }
  return rows_in_[group];
}

Count Roster::rows_in(const Selection& selection) const {
  if (problem_.demand.empty()) return selection.terminals / problem_.weight;
  Count rows = 0;
  for (const Group g : selection.groups) rows += rows_in(g);
  return rows;
}

std::vector<Terminal> Roster::members(const Selection& selection, Count limit) const {
  std::vector<Terminal> rows;
  if (!grouped_ || selection.groups.empty()) {
    rows = selection.groups;
  } else {
    std::vector<unsigned char> chosen(groups_.size());
    for (const Group g : selection.groups) chosen[g] = 1;
    rows = find_all(problem_.rows(), 1, control_,
                    [chosen = chosen.data(), group = group_of_.data()](Terminal t) {
                      return chosen[group[t]];
                    });
    if (!problem_.demand.empty())
      std::erase_if(rows, [&](Terminal t) { return problem_.demand[t] == 0; });
  }
  const Count all = std::ssize(rows);
  if (all > limit) {
    for (Count k = 0; k < limit; ++k) rows[k] = rows[k * all / limit];
    rows.resize(limit);
  }
  return rows;
}

void Roster::refresh(std::span<const Terminal> rows, double threshold) {
  if (rows.empty()) return;
  if (control_.profile) control_.profile->reread_rows += std::ssize(rows);
  const Masks sure = read_masks(*problem_.delays, *this, rows, threshold, control_);
  const bool banded = !band_.empty();
  std::optional<GroupIndex> index;
  if (grouped_) index.emplace(groups_, banded);
  ServerSet maybe(problem_.servers());  // a copy, because the groups move as they grow
  for_each_index({0, 0, std::ssize(rows)}, control_, [&](Count k) {
    const Group group = group_of(rows[k]);
    if (includes(groups_.sure[group], sure[k])) return;
    ++knowledge_.widened;
    if (!grouped_) return groups_.sure.set(group, sure[k]);
    if (banded) maybe = groups_.maybe[group];
    const Weights weight = problem_.weights(rows[k]);
    groups_.count[group] -= weight[0];
    index->add(sure[k].data(), Mask(maybe).data(), 1, weight, &group_of_[rows[k]]);
    if (rows_in_.empty()) return;
    rows_in_.resize(groups_.size());
    --rows_in_[group], ++rows_in_[group_of_[rows[k]]];
  });
}

Farthest Roster::farthest(const Matching& matching) const {
  if (scanned_.size() == 0) return {};
  const StageTimer timer(control_.profile, Stage::deal);
  Selection far;
  for (Server i = 0; i < problem_.servers(); ++i) {
    for (const auto [group, amount] : matching.shares()[i]) {
      if (amount == 0 || (group < std::ssize(scanned_) && contains(scanned_[group], i))) continue;
      far.groups.push_back(group);
      far.terminals += groups_.count[group];
    }
  }
  if (rows_in(far) > problem_.rows() / 8) return {};  // reading all in order would cost less
  return {members(far), knowledge_.low};
}

std::vector<Split> Roster::deal(const Matching& matching) {
  const StageTimer timer(control_.profile, Stage::deal);
  if (!grouped_ && problem_.demand.empty())
    return matching.write_singles(group_of_), std::vector<Split>();

  // Each group has a list of portions to hand out, which ends in one that leaves rows unserved.
  struct Portion {
    Count left;
    Server server;
    std::uint32_t next;
  };
  std::vector<Portion> current(groups_.size(), {kMaxDevices + 1, kNoServer, 0}), later;
  for (Server i = 0; i < problem_.servers(); ++i) {
    for (const Share& share : matching.shares()[i]) {
      if (share.amount == 0) continue;
      later.push_back(current[share.group]);
      current[share.group] = {share.amount, i, static_cast<std::uint32_t>(later.size() - 1)};
    }
  }
  std::vector<Split> splits;
  if (problem_.demand.empty()) {  // a loop half as long
    for_each_index({0, 0, problem_.rows()}, control_, [&](Terminal t) {
      Portion& portion = current[group_of_[t]];
      group_of_[t] = portion.server;
      if (--portion.left == 0) portion = later[portion.next];
    });
    return splits;
  }
  for_each_index({0, 0, problem_.rows()}, control_, [&](Terminal t) {
    Portion& portion = current[group_of(t)];
    Count devices = problem_.demand[t];
    group_of_[t] = devices > 0 ? portion.server : kNoServer;
    if (devices > portion.left) [[unlikely]] {
      for (; devices > portion.left; portion = later[portion.next]) {
        splits.push_back({t, portion.server, portion.left});
        devices -= portion.left;
      }
      splits.push_back({t, portion.server, devices});
    }
    if ((portion.left -= devices) == 0) portion = later[portion.next];
  });
  if (splits.empty()) return splits;
  return assign_most(untangled(std::move(splits), problem_.servers(), control_), group_of_);
}

}  // namespace edgealloc
