#include "survival/dealing.hpp"

namespace edgealloc {

std::vector<Split> deal_placement(std::span<const Group> group_of, Weights weights,
                                  std::vector<Count> placement, std::span<const Server> servers,
                                  std::span<Server> assignment, Control& control) {
  const std::size_t width = servers.size();
  std::ranges::fill(assignment, kNoServer);
  if (width == 0) return {};
  std::vector<std::size_t> cursors(placement.size() / width);  // the columns before are dealt
  std::vector<Split> splits;
  for_each_index({0, 0, std::ssize(group_of)}, control, [&](Terminal t) {
    Count* left = &placement[group_of[t] * width];
    std::size_t& column = cursors[group_of[t]];
    Count wanted = weights[t], largest = 0;
    // Each round but the last ends a column.
    while (wanted > 0 && column < width) {
      const Count taken = std::min(wanted, left[column]);
      if (taken > largest) largest = taken, assignment[t] = servers[column];
      if (taken > 0 && taken < weights[t]) splits.push_back({t, servers[column], taken});
      wanted -= taken;
      if ((left[column] -= taken) == 0) ++column;
    }
  });
  return splits;
}

}  // namespace edgealloc
