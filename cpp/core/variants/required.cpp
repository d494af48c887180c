#include "variants/required.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "threshold/plan.hpp"

namespace edgealloc {
namespace {

constexpr Count kNever = kMaxDevices + 1;

Count count_common(Mask a, Mask b) {
  Count count = 0;
  for (std::size_t w = 0; w < a.size(); ++w) count += std::popcount(a[w] & b[w]);
  return count;
}

// For each site, its usage servers and a capacity under which it cannot place everyone.
class Needs {
 public:
  Needs(const Problem& problem, double delay, Control& control)
      : problem_(problem), usage_(problem.servers()), need_(problem.servers()) {
    usage_.resize(problem.servers());
    for (const Server site : problem.sites) {
      control.check();
      usage_.set(site, problem.usage(site, delay));
    }
    share(ServerSet::where(problem.servers(), [](Server) { return true; }), problem.terminals());
  }

  Count operator[](Server site) const { return need_[site]; }
  Mask usage(Server site) const { return usage_[site]; }

  Server least() const {
    return std::ranges::min(problem_.sites, {}, [&](Server site) { return need_[site]; });
  }

  // Raises every site by these groups: by all together, and by the one that reaches the fewest.
  void share(const Groups& groups, const Selection& stuck, Control& control) {
    ServerSet reach(problem_.servers());
    std::pair<Count, Group> fewest{kNever, 0};
    for_each_index({0, 0, std::ssize(stuck.groups)}, control, [&](Count k) {
      const Mask mask = groups.sure[stuck.groups[k]];
      reach |= mask;
      fewest = std::min(fewest, {count_common(mask, mask), stuck.groups[k]});
    });
    share(reach, stuck.terminals);
    const Group remote = fewest.second;
    share(groups.sure[remote], groups.count[remote]);
  }

 private:
  void share(Mask reach, Count terminals) {
    const Count slots = terminals - problem_.outliers;
    if (slots <= 0) return;
    for (const Server site : problem_.sites) {
      const Count servers = count_common(reach, usage_[site]);
      need_[site] = std::max(need_[site], servers > 0 ? (slots + servers - 1) / servers : kNever);
    }
  }

  const Problem& problem_;
  Masks usage_;
  std::vector<Count> need_;
};

}  // namespace

std::optional<Count> required_capacity(const Problem& problem, double delay, Progress& progress,
                                       Control& control) {
  problem.check(control);
  std::vector<Count> capacity(problem.servers(), 1);
  const Problem variant = problem.with(capacity);
  Needs needs(variant, delay, control);
  Buffer<Group> group_of(problem.rows());
  Roster roster(variant, group_of, worth_grouping(variant, delay, control), control);
  roster.scan({delay, delay});
  Matching matching(roster.groups(), capacity, control);

  for (Server site = needs.least(); needs[site] < kNever; site = needs.least()) {
    control.check();
    ++progress;
    const Count tested = needs[site];
    std::ranges::fill(capacity, tested);
    ServerSet usage(problem.servers());
    usage = needs.usage(site);
    Selection stuck = roster.cut_off_from(usage);
    if (stuck.terminals <= problem.outliers) {
      if (matching.maximise(usage) <= problem.outliers) return tested;
      stuck = matching.stuck();
    }
    needs.share(roster.groups(), stuck, control);
    require_progress(needs[site] > tested, "the search for a capacity");
  }
  return std::nullopt;
}

}  // namespace edgealloc
