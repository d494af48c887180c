#include "siting/exhaustion.hpp"

#include "siting/quotas.hpp"

namespace edgealloc {
namespace {

constexpr Count kMostWork = Count{1} << 24;  // the tests, times the groups that each may visit

// Each set of servers that may be open and fed at once, the largest first.
std::vector<Word> usable_sets(const Options& options, const Rules& rules) {
  std::vector<bool> is_fed(Word{1} << options.servers);
  for (Word sites = 0; sites < Word{1} << options.sites.size(); ++sites) {
    if (std::popcount(sites) > options.needs.databases) continue;
    Word fed = 0;
    for_each_server(Mask(&sites, 1), [&](Server k) { fed |= options.feeds[k].word(0); });
    is_fed[fed] = true;
  }
  const Quotas quotas(options, rules);

  std::vector<Word> sets;
  for (Word set = is_fed.size(); set-- > 0;) {
    if (!is_fed[set]) continue;
    // What feeds a set feeds its subsets, which come later.
    for_each_server(Mask(&set, 1), [&](Server i) { is_fed[set ^ Word{1} << i] = true; });
    if (quotas.allow(servers_in(Mask(&set, 1)))) sets.push_back(set);
  }
  std::ranges::stable_sort(sets, std::greater(), [](Word set) { return std::popcount(set); });
  return sets;
}

bool is_cut_on_servers(const Row& row, Server servers) {
  return !row.is_optional() &&
         std::ranges::all_of(row.terms, [&](Row::Term term) { return term.variable < servers; });
}

}  // namespace

bool exhaust(Trial& trial, const Rules& rules, Control& control) {
  const Options& options = trial.options();
  std::vector<Word> left = usable_sets(options, rules);
  const Count groups = std::clamp<Count>(options.problem.rows(), 1, Count{1} << options.servers);
  std::size_t seen = 0;
  for (Count tests = kMostWork / groups; tests > 0; --tests) {
    control.check();
    for (const Row& row : trial.rows().subspan(seen)) {
      if (!is_cut_on_servers(row, options.servers)) continue;
      std::erase_if(left, [&](Word set) { return !row.is_met_by(Mask(&set, 1)); });
    }
    if (left.empty()) return true;
    seen = trial.rows().size();
    trial.test({servers_in(Mask(left.data(), 1)), options.sites}, true);
  }
  return false;
}

}  // namespace edgealloc
