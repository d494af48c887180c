#include "siting/trial.hpp"

#include "siting/swaps.hpp"

namespace edgealloc {

Trial::Trial(const Problem& problem, double threshold, const Needs& needs, Control& control)
    : control_(control),
      options_((problem.check(control), problem), threshold, needs, control),
      flow_(options_, control),
      program_(options_),
      has_row_(flow_.groups().size()) {}

bool Trial::test(const Pick& pick, bool by_cuts) {
  const ServerSet open = options_.usage(pick);
  if (!std::ranges::all_of(options_.needs.fed, [&](Server i) { return contains(open, i); }))
    return false;
  if (add_stranded(open) && !by_cuts) return false;
  const std::vector<Cut> cuts = flow_.violated_by(open);
  bool ruled_out = false;
  for (const Cut& cut : cuts) ruled_out |= add(cut, open);
  if (!cuts.empty() && !ruled_out) program_.exclude(cuts.front().servers, open);
  return cuts.empty() && (!options_.needs.survives || serves_after_each_loss(open));
}

bool Trial::serves_after_each_loss(const ServerSet& open) {
  bool serves = true;
  for_each_server(open, [&](Server lost) {
    ServerSet rest = open;
    rest.erase(lost);
    for (const Cut& cut : flow_.violated_by(rest)) {
      const bool is_first = std::exchange(serves, false);
      if (!add(cut, open) && is_first && !program_.add_without(lost, cut, open))
        program_.exclude(cut.servers, open);
    }
  });
  return serves;
}

void Trial::refute(const Pick& pick, std::span<const Server> servers) {
  ServerSet set(options_.servers);
  for (const Server i : servers) set.insert(i);
  const ServerSet open = options_.usage(pick);
  add(flow_.cut(set), open);
  cuts_.emplace(Mask(set).begin(), Mask(set).end());
  program_.exclude(set, open);
}

std::optional<Pick> Trial::search(const Pick& start, const Rules& rules, Count steps) {
  std::vector<Variable> useful = servers_in(options_.useful);
  for (Variable site = options_.servers; site < options_.variables(); ++site)
    useful.push_back(site);
  Swaps swaps(program_.rows(), Quotas(options_, rules), useful, options_.problem.outliers,
              options_.variables_of(start));
  // A test that fails leaves a row violated, so each round takes a step.
  while (swaps.satisfy(steps, control_)) {
    Pick pick = options_.pick_of(swaps.chosen());
    if (test(pick, false)) return pick;
    if (steps == 0) break;
  }
  return {};
}

Masks Trial::proof(bool by_cuts) const {
  const ServerSet useless =
      ServerSet::where(options_.servers, [&](Server i) { return !contains(options_.useful, i); });
  Masks masks(options_.servers);
  for (const Mask servers : cuts_) masks.push_back(useless | servers);
  for (Group group = 0; !by_cuts && group < std::ssize(has_row_); ++group) {
    if (has_row_[group]) masks.push_back(useless | flow_.groups().sure[group]);
  }
  return masks;
}

// Returns whether new rows rule out these open servers.
bool Trial::add(const Cut& cut, Mask open) {
  const Mask servers = cut.servers;
  return cut.need > 0 && cuts_.emplace(servers.begin(), servers.end()).second &&
         program_.add(cut, open);
}

// Returns whether new optional rows rule out these open servers. Takes no more than do so twice
// over, as a poor pick strands many groups that no good one does.
bool Trial::add_stranded(Mask open) {
  const Groups& groups = flow_.groups();
  const Count outliers = options_.problem.outliers;
  Count known = 0, added = 0;
  for (Group group = 0; outliers > 0 && group < groups.size() && added <= 2 * outliers; ++group) {
    const Count devices = groups.count[group];
    if (devices > outliers || meets(groups.sure[group], open)) continue;
    (has_row_[group] ? known : added) += devices;
    if (!has_row_[group]) program_.add_optional(groups.sure[group], devices);
    has_row_[group] = true;
  }
  return added > 0 && known + added > outliers;
}

}  // namespace edgealloc
