#include "rebalance/kinds.hpp"

#include <bit>
#include <map>

namespace edgealloc {
namespace {

Masks within(const Delays& delays, double limit, Control& control) {
  Masks masks(delays.servers());
  masks.resize(delays.terminals());
  control.split(delays.terminals(), delays.servers(), [&](Part part) {
    Tile tile(delays.servers(), {limit, limit}, part.end - part.begin);
    for_each_tile(part, control, [&](Terminal first, int count) {
      delays.mask(first, count, tile);
      std::copy_n(tile.sure.data(), count * masks.words(), masks[first].data());
    });
  });
  return masks;
}

// Falls by four each time that the devices double, and is at least 1.
std::uint8_t smallness(Count devices) {
  const auto quarters = static_cast<Word>(devices) * 4;
  const int doublings = static_cast<int>(std::bit_width(quarters)) - 3;
  return static_cast<std::uint8_t>(224 - 4 * doublings - (quarters >> doublings));
}

}  // namespace

Kinds::Kinds(const Problem& problem, const Running& running, double limit, Control& control)
    : groups(problem.servers()) {
  const Masks reach = within(*problem.delays, limit, control);
  // An index tells groups apart by two masks. Here the second holds only the home.
  GroupIndex of_running(groups, true), of_others(groups, true);
  std::map<std::pair<bool, int>, GroupIndex> of_parts;
  const auto index_for = [&](const Tie& tie) -> GroupIndex& {
    if (tie.smallness == 0) return tie.running ? of_running : of_others;
    return of_parts.try_emplace({tie.running, tie.smallness}, groups, true).first->second;
  };
  ServerSet homes(problem.servers());
  Terminal last_with_surplus = -1;
  of_holding.reserve(problem.rows() + running.parts.size());

  for_each_holding(problem, running, control, [&](const Holding& holding) {
    const Mask mask = reach[holding.row];
    const bool at_home = holding.home != kNoServer && contains(mask, holding.home);
    Tie tie{at_home ? holding.home : kNoServer, at_home && holding.running, 0, kNoServer};
    if (at_home && holding.is_part) {
      tie.smallness = smallness(holding.devices);
      most_smallness = std::max<int>(most_smallness, tie.smallness);
    }
    Group kind = size();
    if (holding.surplus > 0) {
      if (std::exchange(last_with_surplus, holding.row) != holding.row)
        surplus.push_back(holding.surplus);
      tie.surplus_sink = problem.servers() + static_cast<Server>(surplus.size());
    }
    // Where hardly any holdings are alike, the index would only wait for memory.
    const bool seldom_alike =
        kind / 16 >= control.sizes.too_few_to_group && kind > 0.9 * std::ssize(of_holding);
    if (holding.surplus > 0 || seldom_alike) {
      groups.sure.push_back(mask), groups.maybe.push_back(homes);
      groups.count.push_back(holding.devices);
    } else {
      if (at_home) homes.insert(tie.home);
      index_for(tie).add(mask.data(), Mask(homes).data(), 1, {&holding.devices, 0}, &kind);
      if (at_home) homes.erase(tie.home);
    }
    if (kind == std::ssize(ties)) ties.push_back(tie);
    of_holding.push_back(kind);
  });
  groups.maybe.release();
}

KindCosts::KindCosts(const Kinds& kinds)
    : Delays(kinds.size(), kinds.groups.servers + 1 + std::ssize(kinds.surplus)),
      kinds_(kinds),
      unserved_(kinds.groups.servers * (2.0 * kinds.most_smallness + 1) + 1),
      elsewhere_(2 * unserved_ + 1) {}

void KindCosts::read(std::span<const Terminal> rows, double* out) const {
  std::fill_n(out, rows.size() * servers(), kForbidden);
  for (const Group kind : rows) {
    const Kinds::Tie tie = kinds_.ties[kind];
    for_each_server(kinds_.groups.sure[kind], [&](Server i) { out[i] = elsewhere_; });
    if (tie.home != kNoServer) out[tie.home] = at_home(kind);
    out[kinds_.groups.servers] = largest();
    if (tie.surplus_sink != kNoServer) out[tie.surplus_sink] = 0;
    out += servers();
  }
}

void KindCosts::gather(std::span<const Terminal> rows, const Server* sinks, double* out) const {
  for (const Group kind : rows) {
    const Server sink = *sinks++;
    if (sink >= kinds_.groups.servers) {
      *out++ = sink == kinds_.groups.servers            ? largest()
               : sink == kinds_.ties[kind].surplus_sink ? 0
                                                        : kForbidden;
    } else if (sink == kinds_.ties[kind].home) {
      *out++ = at_home(kind);
    } else {
      *out++ = contains(kinds_.groups.sure[kind], sink) ? elsewhere_ : kForbidden;
    }
  }
}

}  // namespace edgealloc
