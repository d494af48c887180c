#include "siting/trial.hpp"

#include "siting/swaps.hpp"

namespace edgealloc {

Trial::Trial(const Problem& problem, double threshold, Count databases, Control& control)
    : control_(control),
      options_((problem.check(control), problem), threshold, databases, control),
      flow_(options_, control),
      program_(options_) {}

void Trial::learn(Mask servers) {
  control_.check();
  add(flow_.cut(servers), servers);
}

bool Trial::test(const Pick& pick) {
  const ServerSet open = options_.usage(pick);
  const std::vector<Cut> cuts = flow_.violated_by(open);
  bool ruled_out = false;
  for (const Cut& cut : cuts) ruled_out |= add(cut, open);
  if (!cuts.empty() && !ruled_out) program_.exclude(cuts.front(), open);
  return cuts.empty();
}

std::optional<Pick> Trial::search(const Pick& start, const Allowance& allowance, Count steps) {
  Swaps swaps(options_, program_, allowance, options_.variables_of(start));
  // A test that fails leaves a row violated, so each round takes a step.
  while (swaps.satisfy(steps, control_)) {
    Pick pick = options_.pick_of(swaps.chosen());
    if (test(pick)) return pick;
    if (steps == 0) break;
  }
  return {};
}

Masks Trial::cuts(bool only_crowded) const {
  const ServerSet useless =
      ServerSet::where(options_.servers, [&](Server i) { return !contains(options_.useful, i); });
  Masks masks(options_.servers);
  for (const auto& [servers, crowded] : cuts_) {
    if (crowded || !only_crowded) masks.push_back(ServerSet(useless) |= servers);
  }
  return masks;
}

// Returns whether new rows rule out these open servers.
bool Trial::add(const Cut& cut, Mask open) {
  const Mask servers = cut.servers;
  return cut.need > 0 && cuts_.try_emplace({servers.begin(), servers.end()}, cut.crowded).second &&
         program_.add(cut, open);
}

}  // namespace edgealloc
