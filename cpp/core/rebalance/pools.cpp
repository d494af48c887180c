#include "rebalance/pools.hpp"

#include <map>

#include "threshold/roster.hpp"

namespace edgealloc {

std::optional<Pools> pool(const Problem& problem, const Running& running, Mask usable, double limit,
                          Count most_pairs, Control& control) {
  Buffer<Group> group_of(problem.rows());
  Roster roster(problem, group_of, true, control);
  roster.scan({limit, limit});

  // A row that runs more than it now has may give up whichever it likes, but only its own. So its
  // key has the row beside the servers, and it shares no pool.
  std::map<std::vector<Word>, Group> known;
  std::vector<Count> first_pair{0};
  Pools pools;
  pools.of_row.resize(problem.rows());
  ServerSet reach(problem.servers());
  Terminal row = -1;
  Group own = 0;
  for_each_holding(problem, running, control, [&](const Holding& holding) {
    if (first_pair.back() > most_pairs) return;
    if (std::exchange(row, holding.row) != holding.row) {
      reach = roster.groups().sure[roster.group_of(row)];
      reach &= usable;
      std::vector<Word> key(Mask(reach).begin(), Mask(reach).end());
      if (holding.surplus > 0) key.push_back(row);
      const auto [place, is_new] = known.emplace(std::move(key), static_cast<Group>(known.size()));
      own = pools.of_row[row] = place->second;
      if (is_new) {
        for_each_server(reach, [&](Server i) { pools.server.push_back(i); });
        first_pair.push_back(std::ssize(pools.server));
        pools.pool.resize(pools.server.size(), own);
        pools.held.resize(pools.server.size());
        pools.devices.push_back(0);
      }
      pools.devices[own] += problem.weights()[row];
    }
    if (!holding.running || holding.home == kNoServer || !contains(reach, holding.home)) return;
    const auto servers = pools.server.begin();
    const auto pair =
        std::lower_bound(servers + first_pair[own], servers + first_pair[own + 1], holding.home);
    pools.held[pair - servers] += holding.devices;
  });
  if (first_pair.back() > most_pairs) return {};
  return pools;
}

}  // namespace edgealloc
