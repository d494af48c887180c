#include "summary/summary.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include "threshold/exits.hpp"
#include "threshold/roster.hpp"

namespace edgealloc {
namespace {

// Delays whose masks keep two of the first site's usage servers, if a row has so many and is
// stranded by no site.
class Thinned final : public Delays {
 public:
  Thinned(const Delays& whole, std::span<const ServerSet> usages)
      : Delays(whole.terminals(), whole.servers()), whole_(whole), usages_(usages) {}

  void read(std::span<const Terminal> rows, double* out) const override { whole_.read(rows, out); }
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override {
    whole_.gather(rows, servers, out);
  }

 private:
  bool fill(Terminal first, int count, Tile& tile) const override {
    whole_.mask(first, count, tile);
    ServerSet others = usages_.front();
    for (int k = 0; k < count; ++k) {
      const std::span<Word> sure = tile.sure[k];
      const auto pick = [&](Mask among, Terminal seed) {
        return next_common(sure, among, static_cast<Server>(scatter(seed, servers())));
      };
      if (!std::ranges::all_of(usages_, [&](Mask usage) { return meets(sure, usage); })) continue;
      const Server one = pick(others, first + k);
      others.erase(one);
      const Server two = pick(others, static_cast<Terminal>(scatter(first + k, kMaxTerminals)));
      others.insert(one);
      if (two == kNoServer) continue;
      std::ranges::fill(sure, 0);
      std::ranges::fill(tile.maybe[k], 0);
      insert(sure, one), insert(sure, two);
    }
    return true;
  }

  const Delays& whole_;
  std::span<const ServerSet> usages_;
};

// For each site, the rows with the largest exits of those that it strands in the whole band.
std::vector<Terminal> hardest_rows(const Problem& block, std::span<const ServerSet> usages,
                                   const Roster& roster, Control& control) {
  const Groups& groups = roster.groups();
  const Sizes& sizes = control.sizes;
  std::vector<Terminal> hardest;
  for (std::size_t k = 0; k < usages.size(); ++k) {
    Selection stranded;
    for (Group g = 0; g < groups.size(); ++g) {
      if (meets(groups.maybe[g], usages[k]) || !includes(groups.maybe[g], groups.sure[g])) continue;
      stranded.groups.push_back(g);
      stranded.terminals += groups.count[g];
    }
    // The site is optimal only if all of them are known, and refuted by the worst alone.
    const Count rows = roster.rows_in(stranded);
    const bool few = rows <= sizes.few_stranded + block.rows() / 1024;
    Exits exits(block, block.sites[k], ServerSet(block.servers()), control);
    exits.read(roster.members(stranded, few ? kMaxTerminals : sizes.stranded_read));
    const Count kept = few ? rows : std::min(block.outliers + 1, sizes.few_stranded);
    std::ranges::copy(exits.worst(kept), std::back_inserter(hardest));
  }
  std::ranges::sort(hardest);
  hardest.erase(std::unique(hardest.begin(), hardest.end()), hardest.end());
  return hardest;
}

void sort_by_group(const Groups& groups, std::span<const Group> group_of,
                   std::span<Terminal> order) {
  std::vector<Count> next(groups.size());
  std::exclusive_scan(groups.count.begin(), groups.count.end(), next.begin(), Count{0});
  for (Terminal row = 0; row < std::ssize(order); ++row) order[next[group_of[row]]++] = row;
}

// Groups from `first_whole` on are rows that are kept whole.
void add_delays(const Delays& delays, std::span<const Terminal> order, Group first_whole,
                Summary& summary) {
  const Groups& groups = summary.groups;
  const bool one_value = just_above(summary.band.low) == summary.band.high;
  std::vector<Terminal> rows;
  std::vector<Server> servers, undecided;
  for (Group g = 0; g < groups.size(); ++g) {
    undecided.clear();
    for_each_server(
        groups.sure.words(), [&](std::size_t w) { return groups.maybe[g][w] & ~groups.sure[g][w]; },
        [&](Server i) { undecided.push_back(i); });
    if (one_value && g < first_whole) undecided.clear();
    summary.width.push_back(static_cast<std::int32_t>(undecided.size()));
    for (const Terminal row : order.first(undecided.empty() ? 0 : groups.count[g])) {
      for (const Server i : undecided) rows.push_back(row), servers.push_back(i);
    }
    order = order.subspan(groups.count[g]);
  }
  summary.delays.resize(rows.size());
  delays.gather(rows, servers.data(), summary.delays.data());
}

}  // namespace

Summary summarise(const Problem& given, Band band, bool thin, std::span<Terminal> order,
                  Control& control) {
  std::vector<ServerSet> usages;
  for (const Server site : given.sites) usages.push_back(given.usage(site, band.high));
  // A thinned row's servers must be of use at every threshold in the band.
  std::vector<ServerSet> throughout;
  for (const Server site : given.sites)
    throughout.push_back(given.usage(site, just_above(band.low)));
  const Thinned thinned(*given.delays, throughout);
  Problem block = given;
  if (thin) block.delays = &thinned;

  Buffer<Group> group_of(block.rows());
  Roster roster(block, group_of, true, control);
  roster.scan(band);
  Summary summary{band, roster.groups(), {}, {}};
  Groups& groups = summary.groups;
  if (!block.demand.empty()) {  // the roster has counted devices
    std::ranges::fill(groups.count, 0);
    for (const Group group : group_of) ++groups.count[group];
  }
  const Group first_whole = groups.size();
  for (const Terminal row : hardest_rows(block, usages, roster, control)) {
    --groups.count[std::exchange(group_of[row], groups.size())];
    groups.sure.push_back(ServerSet(block.servers()));
    groups.maybe.push_back(ServerSet::where(block.servers(), [](Server) { return true; }));
    groups.count.push_back(1);
  }
  sort_by_group(groups, group_of, order);
  add_delays(*block.delays, order, first_whole, summary);
  return summary;
}

}  // namespace edgealloc
