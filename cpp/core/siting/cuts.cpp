#include "siting/cuts.hpp"

#include <numeric>

#include "threshold/roster.hpp"

namespace edgealloc {
namespace {

Groups group_by_reach(const Options& options, Control& control) {
  Buffer<Group> group_of(options.problem.rows());
  Roster roster(options.problem, group_of, true, control);
  roster.scan({options.threshold, options.threshold});
  const Groups& found = roster.groups();

  ServerSet reach(options.servers);
  std::vector<std::vector<Group>> by_size(options.servers + 1);
  for_each_index({0, 0, found.size()}, control, [&](Group group) {
    (reach = found.sure[group]) &= options.useful;
    if (found.count[group] > 0) by_size[count_servers(reach)].push_back(group);
  });
  Groups groups(options.servers);
  GroupIndex index(groups, false);
  for (const std::vector<Group>& equals : by_size) {
    control.check();
    for (Group group : equals) {
      (reach = found.sure[group]) &= options.useful;
      index.add(Mask(reach).data(), nullptr, 1, {&found.count[group], 0}, &group);
    }
  }
  return groups;
}

bool is_violated(const Cut& cut, Mask open) {
  Count slots = 0;
  for_each_server(open, [&](Server i) { slots = add_slots(slots, cut.slots[i]); });
  return slots < cut.need;
}

}  // namespace

Flow::Flow(const Options& options, Control& control)
    : problem_(options.problem),
      control_(control),
      groups_(group_by_reach(options, control)),
      matching_(groups_, problem_.capacity, control) {}

Cut Flow::cut(Mask servers) const {
  Cut cut{ServerSet(groups_.servers), std::vector<Count>(groups_.servers), -problem_.outliers};
  for_each_index({0, 0, groups_.size()}, control_, [&](Group group) {
    if (!includes(servers, groups_.sure[group])) return;
    const Count devices = groups_.count[group];
    cut.need += devices;
    for_each_server(groups_.sure[group], [&](Server i) { cut.slots[i] += devices; });
  });
  cut.need = std::max<Count>(cut.need, 0);
  for (Server i = 0; i < groups_.servers; ++i) {
    if (cut.slots[i] == 0) continue;
    cut.servers.insert(i);
    cut.slots[i] = std::min({cut.slots[i], cut.need, problem_.capacity[i]});
  }
  return cut;
}

std::vector<Cut> Flow::violated_by(const ServerSet& open) {
  std::vector<Cut> cuts = around_stranded(open);
  if (!cuts.empty() || unserved(open) <= problem_.outliers) return cuts;
  ServerSet whole(groups_.servers);
  for (const ServerSet& part : parts_of_cut(open)) {
    whole |= part;
    if (Cut own = cut(part); is_violated(own, open)) cuts.push_back(std::move(own));
  }
  if (cuts.empty()) cuts.push_back(cut(whole));  // only together do they exceed the outliers
  return cuts;
}

// Groups that reach no open server and exceed the outliers, with no server in common.
std::vector<Cut> Flow::around_stranded(const ServerSet& open) const {
  std::vector<Cut> cuts;
  ServerSet taken = open;
  for_each_index({0, 0, groups_.size()}, control_, [&](Group group) {
    if (groups_.count[group] <= problem_.outliers || meets(groups_.sure[group], taken)) return;
    taken |= groups_.sure[group];
    cuts.push_back(cut(groups_.sure[group]));
  });
  return cuts;
}

// What the stuck groups reach, for each set of them that is connected through open servers.
std::vector<ServerSet> Flow::parts_of_cut(const ServerSet& open) const {
  const Server nowhere = groups_.servers;  // for the groups that reach no open server
  std::vector<Server> leader(nowhere + 1);
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](Server i) {
    while (leader[i] != i) i = leader[i] = leader[leader[i]];
    return i;
  };
  std::vector<ServerSet> reach(nowhere + 1, ServerSet(groups_.servers));
  for (const Group group : matching_.stuck().groups) {
    const Mask mask = groups_.sure[group];
    const Server first = first_common(mask, open);
    reach[first == kNoServer ? nowhere : first] |= mask;
  }
  for (Server i = 0; i < nowhere; ++i) {
    for_each_server(
        groups_.sure.words(), [&](std::size_t w) { return reach[i].word(w) & open.word(w); },
        [&](Server other) { leader[find(other)] = find(i); });
  }
  for (Server i = 0; i < nowhere; ++i) {
    if (find(i) != i) reach[find(i)] |= std::exchange(reach[i], ServerSet(groups_.servers));
  }
  std::erase_if(reach, [](const ServerSet& part) { return part.empty(); });
  return reach;
}

}  // namespace edgealloc
