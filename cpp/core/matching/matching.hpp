// Hopcroft-Karp from groups of terminals to servers, with counts and capacities in place of copies.
//
// State. Each server holds shares (group, amount). The shares outlive a call, because masks only
// gain servers: the next call drops what its usage servers, the capacities or the groups' counts no
// longer allow, and augments from there.
//
// Phase. A breadth-first search from the groups with unplaced terminals sorts the servers into
// layers. It runs on the graph of servers, where each has the union of its shares' masks, made anew
// only after they change. A depth-first search, on an explicit stack, then pushes terminals from
// layer to layer until no path to a spare slot is left. A server that leads nowhere leaves its
// layer, and each server's cursor over its shares only advances, so nothing is explored twice.
//
// End. Each phase blocks every shortest augmenting path, so O(min(m, sqrt(n))) phases suffice, each
// of O(shares * m / 64) word operations besides its paths. When a search meets no spare slot, the
// servers that it reached are the cut: all are full, with terminals that reach no other server.
#pragma once

#include <vector>

#include "base/control.hpp"
#include "matching/groups.hpp"

namespace edgealloc {

// Packed, as there may be one for each row. So take `amount` by value, and never by reference.
#pragma pack(push, 4)
struct Share {
  Group group;
  Count amount;  // may be 0, and a group may have several shares of one server
};
#pragma pack(pop)

class Matching {
 public:
  Matching(const Groups& groups, std::span<const Count> capacity, Control& control);

  // Forgets all shares, for when the groups are made anew.
  void clear();

  // Places as many terminals as possible on `usage`, and returns how many are left.
  Count maximise(const ServerSet& usage);

  // The full servers of the cut, after maximise() left terminals unplaced.
  const ServerSet& cut() const { return reached_; }

  // The groups behind that cut, which reach no other usage server.
  Selection stuck() const;

  // Writes each group's server, or kNoServer, where every group is a single terminal.
  void write_singles(std::span<Server> assignment) const;

  std::span<const std::vector<Share>> shares() const { return shares_; }
  std::span<const Count> load() const { return load_; }

 private:
  Count unplaced(Group group) const { return groups_.count[group] - placed_[group]; }
  void drop_invalid_shares(const ServerSet& usage);
  void place_greedily();
  void add_share(Server server, Group group, Count amount);
  bool build_layers(const ServerSet& usage);
  Mask onward(Server server);
  void prune_layers();
  void push_from(Group group);
  Server next_on_path(Server server);
  void augment(Group group);

  const Groups& groups_;
  std::span<const Count> capacity_;
  Control& control_;
  Server servers_;

  std::vector<std::vector<Share>> shares_;
  std::vector<Count> load_;
  Buffer<Count> placed_;
  std::vector<Group> waiting_;  // the groups with unplaced terminals
  Count left_ = 0;              // how many those are
  ServerSet spare_;             // the usage servers that are not full

  Masks onward_;       // for each server, where its terminals could move
  ServerSet current_;  // the servers for which that is up to date
  ServerSet reached_;
  std::vector<ServerSet> layers_;
  std::vector<std::size_t> cursor_;
  std::vector<Server> path_;  // path_[d] lies in layer d
};

}  // namespace edgealloc
