#include "rebalance/stays.hpp"

#include <iterator>
#include <optional>
#include <tuple>

#include "transport/transport.hpp"

namespace edgealloc {
namespace {

struct Candidate {
  Server site;
  ServerSet usage;
  Count bound;  // on the devices that it keeps
};

// The most promising first, and among equals `database` and then the roomiest.
std::vector<Candidate> ranked(const Problem& problem, const Kinds& kinds,
                              std::span<const Server> sites, Server database, double limit,
                              Control& control) {
  std::vector<Count> held(problem.servers());
  for_each_index({0, 0, kinds.size()}, control, [&](Group kind) {
    if (kinds.ties[kind].running) held[kinds.ties[kind].home] += kinds.groups.count[kind];
  });
  std::vector<Candidate> candidates;
  for (const Server site : sites) {
    control.check();
    Candidate own{site, problem.usage(site, limit), 0};
    for_each_server(own.usage,
                    [&](Server i) { own.bound += std::min(held[i], problem.capacity[i]); });
    candidates.push_back(std::move(own));
  }
  std::ranges::stable_sort(candidates, std::greater(), [&](const Candidate& own) {
    return std::tuple(own.bound, own.site == database, count_servers(own.usage));
  });
  return candidates;
}

std::optional<Stays> solve(const Problem& problem, const Kinds& kinds, const Candidate& candidate,
                           Control& control) {
  for (Group kind = 0; problem.outliers == 0 && kind < kinds.size(); ++kind) {
    if (!meets(kinds.groups.sure[kind], candidate.usage)) return {};
  }
  const KindCosts costs(kinds);
  Market market{&costs,
                costs.largest(),
                {problem.capacity.begin(), problem.capacity.end()},
                kinds.groups.count};
  market.capacity.push_back(problem.outliers);
  std::ranges::copy(kinds.surplus, std::back_inserter(market.capacity));
  Prices prices(market.servers());
  Count room = 0;
  for (Server i = 0; i < market.servers(); ++i) {
    const bool open = i < problem.servers() ? contains(candidate.usage, i) : market.capacity[i] > 0;
    open ? room = add_slots(room, market.capacity[i]) : prices[i] = kForbidden;
  }
  if (room < market.units()) return {};

  Buffer<Server> first_sink(kinds.size());
  Transport transport(market, prices, first_sink, control);
  if (!transport.solve()) return {};
  Stays stays{candidate.site, 0, transport.load()[problem.servers()], {}};
  stays.at_home.resize(kinds.size());
  for_each_index({0, 0, kinds.size()}, control, [&](Group kind) {
    const Kinds::Tie tie = kinds.ties[kind];
    if (tie.home != kNoServer) stays.at_home[kind] = transport.shares().units(kind, tie.home);
    if (tie.running) stays.kept += stays.at_home[kind];
  });
  return stays;
}

}  // namespace

Stays most_stays(const Problem& problem, const Kinds& kinds, std::span<const Server> sites,
                 Server database, double limit, Control& control) {
  const auto merit = [&](Server site, Count kept, Count unserved) {
    return std::tuple(kept, site == database, -unserved);
  };
  const std::vector<Candidate> candidates = ranked(problem, kinds, sites, database, limit, control);
  Stays best;
  std::vector<Mask> tried;
  for (const Candidate& candidate : candidates) {
    const auto& [site, usage, bound] = candidate;
    const auto to_beat = merit(best.site, best.kept, best.unserved);
    if (merit(site, bound, 0) <= to_beat) break;
    const auto does_as_well = [own = Mask(usage)](Mask other) { return includes(other, own); };
    if (site != database && std::ranges::any_of(tried, does_as_well)) continue;
    tried.push_back(usage);
    std::optional<Stays> stays = solve(problem, kinds, candidate, control);
    if (stays && merit(site, stays->kept, stays->unserved) > to_beat) best = std::move(*stays);
  }
  if (best.site == kNoServer) throw DelaysChanged();
  return best;
}

}  // namespace edgealloc
