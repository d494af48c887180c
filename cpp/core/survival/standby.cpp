#include "survival/standby.hpp"

#include <numeric>

#include "matching/matching.hpp"

namespace edgealloc {
namespace {

constexpr int kLevels = 8;  // from an even load up to the capacities

}  // namespace

std::vector<Count> spread(const Groups& groups, std::span<const Count> capacity, Control& control) {
  const Server servers = groups.servers;
  const double devices = std::accumulate(groups.count.begin(), groups.count.end(), 0.0);
  const double slots = std::accumulate(capacity.begin(), capacity.end(), 1.0);
  const double even = std::min(devices / slots, 1.0);
  const ServerSet all = ServerSet::where(servers, [](Server) { return true; });

  std::vector<Count> allowed(servers);
  Matching matching(groups, allowed, control);
  for (int level = 1; level <= kLevels; ++level) {
    const double free = (1 - even) * (kLevels - level) / kLevels;
    for (Server i = 0; i < servers; ++i)
      allowed[i] = capacity[i] - static_cast<Count>(free * static_cast<double>(capacity[i]));
    if (matching.maximise(all) == 0) break;
  }

  std::vector<Count> placement(static_cast<std::size_t>(groups.size()) * servers);
  for (Server i = 0; i < servers; ++i) {
    for (const Share& share : matching.shares()[i])
      placement[static_cast<std::size_t>(share.group) * servers + i] += share.amount;
  }
  return placement;
}

std::vector<Shortfall> shortfalls(const Groups& groups, std::span<const Count> placement,
                                  std::span<const Count> capacity, Control& control) {
  const Server servers = groups.servers;
  std::vector<Count> spare(capacity.begin(), capacity.end());
  std::vector<Groups> held(servers, Groups(servers));
  for_each_index({0, 0, groups.size()}, control, [&](Group group) {
    for_each_server(groups.sure[group], [&](Server i) {
      const Count devices = placement[static_cast<std::size_t>(group) * servers + i];
      if (devices == 0) return;
      spare[i] -= devices;
      held[i].sure.push_back(groups.sure[group]), held[i].count.push_back(devices);
    });
  });

  std::vector<Shortfall> found;
  for (Server lost = 0; lost < servers; ++lost) {
    control.check();
    Matching matching(held[lost], spare, control);
    if (matching.maximise(ServerSet::where(servers, [&](Server i) { return i != lost; })) > 0)
      found.push_back({lost, matching.cut()});
  }
  return found;
}

}  // namespace edgealloc
