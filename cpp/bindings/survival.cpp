// The steps of a surviving plan, on arrays. A group is a row of flags, and a number of devices.
#include "bindings.hpp"
#include "survival/dealing.hpp"
#include "survival/standby.hpp"
#include "threshold/roster.hpp"

namespace edgealloc::bindings {
namespace {

Groups groups_in(const Array<bool>& reach, const Array<Count>& devices,
                 const Array<Count>& capacity) {
  require(reach.ndim() == 2 && reach.shape(0) == devices.size() &&
              reach.shape(1) == capacity.size() && capacity.size() > 0 &&
              all_within(view(devices), 0, kMaxDevices + 1) &&
              all_within(view(capacity), 0, kMaxDevices + 1),
          "the groups are malformed");
  Groups groups(static_cast<Server>(capacity.size()));
  groups.count.assign(devices.data(), devices.data() + devices.size());
  for (Group group = 0; group < groups.size(); ++group) {
    const bool* row = reach.data(group);
    groups.sure.push_back(ServerSet::where(groups.servers, [&](Server i) { return row[i]; }));
  }
  return groups;
}

py::tuple grouped(const Instance& instance, double threshold, int threads, double seconds) {
  const Problem& problem = instance.problem;
  require(threshold >= 0 && threshold <= kLargestDelay, "the threshold is out of range");
  Array<Group> group_of(problem.rows());
  const std::span<Group> out = writable(group_of);
  const Groups groups = interruptibly(threads, seconds, [&](Control& control) {
    Roster roster(problem, out, true, control);
    roster.scan({threshold, threshold});
    return roster.groups();
  });
  return py::make_tuple(flags_of(groups.sure, groups.servers), copied(groups.count), group_of);
}

py::object spread_of(const Array<bool>& reach, const Array<Count>& devices,
                     const Array<Count>& capacity, double seconds) {
  const Groups groups = groups_in(reach, devices, capacity);
  const auto placement = interruptibly(
      1, seconds, [&](Control& control) { return spread(groups, view(capacity), control); });
  return copied(placement).reshape({reach.shape(0), reach.shape(1)});
}

py::tuple shortfalls_of(const Array<bool>& reach, const Array<Count>& devices,
                        const Array<Count>& capacity, const Array<Count>& placement,
                        double seconds) {
  const Groups groups = groups_in(reach, devices, capacity);
  require(placement.size() == reach.size() && all_within(view(placement), 0, kMaxDevices + 1),
          "the placement is malformed");
  const auto found = interruptibly(1, seconds, [&](Control& control) {
    return shortfalls(groups, view(placement), view(capacity), control);
  });
  std::vector<Server> lost;
  Masks masks(groups.servers);
  for (const Shortfall& each : found) lost.push_back(each.lost), masks.push_back(each.servers);
  return py::make_tuple(lost, flags_of(masks, groups.servers));
}

py::tuple dealt(const Instance& instance, const Array<Group>& group_of,
                const Array<Count>& placement, const Array<Server>& servers, double seconds) {
  const Problem& problem = instance.problem;
  require(placement.ndim() == 2 && placement.shape(1) == servers.size() &&
              group_of.size() == problem.rows() &&
              all_within(view(group_of), 0, placement.shape(0)) &&
              all_within(view(placement), 0, kMaxDevices + 1),
          "the placement is malformed");
  Array<Server> assignment(problem.rows());
  const std::span<Server> out = writable(assignment);
  const std::vector<Split> splits = interruptibly(1, seconds, [&](Control& control) {
    return deal_placement(view(group_of), problem.weights(),
                          {placement.data(), placement.data() + placement.size()}, view(servers),
                          out, control);
  });
  return py::make_tuple(frozen(std::move(assignment)), as_table(splits));
}

}  // namespace

void bind_survival(py::module_& module) {
  module.def("group", grouped);
  module.def("spread", spread_of);
  module.def("shortfalls", shortfalls_of);
  module.def("deal", dealt);
}

}  // namespace edgealloc::bindings
