#include "matching/matching.hpp"

#include <algorithm>

namespace edgealloc {
namespace {

constexpr std::size_t kCheckEvery = 1024;

}  // namespace

Matching::Matching(const Groups& groups, std::span<const Count> capacity, Control& control)
    : groups_(groups),
      capacity_(capacity),
      control_(control),
      servers_(static_cast<Server>(capacity.size())),
      shares_(servers_),
      load_(servers_),
      spare_(servers_),
      onward_(servers_),
      current_(servers_),
      reached_(servers_),
      cursor_(servers_) {}

void Matching::clear() {
  for (auto& shares : shares_) shares.clear();
  std::ranges::fill(load_, 0);
  placed_.clear();
}

Count Matching::maximise(const ServerSet& usage) {
  const StageTimer timer(control_.profile, Stage::matching);
  if (control_.profile) ++control_.profile->matchings;
  placed_.resize(groups_.size(), 0);
  drop_invalid_shares(usage);
  spare_ = ServerSet::where(
      servers_, [&](Server i) { return contains(usage, i) && load_[i] < capacity_[i]; });
  for_each_server(spare_, [&](Server i) {
    shares_[i].reserve(std::min(capacity_[i], 2 * Count{groups_.size()} / servers_ + 4));
  });
  place_greedily();
  current_ = ServerSet(servers_);
  while (left_ > 0 && build_layers(usage)) {
    prune_layers();
    std::ranges::fill(cursor_, 0);
    for (std::size_t k = 0; k < waiting_.size(); ++k) {
      if (k % kCheckEvery == 0) control_.check();
      push_from(waiting_[k]);
    }
    std::erase_if(waiting_, [&](Group group) { return unplaced(group) == 0; });
  }
  return left_;
}

Selection Matching::stuck() const {
  std::vector<unsigned char> is_stuck(groups_.size());
  for (const Group group : waiting_) is_stuck[group] = 1;
  Selection selection{std::vector<Group>(groups_.size() + 1), left_};
  for_each_server(reached_, [&](Server i) {
    if (shares_[i].size() >= kCheckEvery) control_.check();
    for (const Share& share : shares_[i]) is_stuck[share.group] |= share.amount > 0;
    selection.terminals += load_[i];
  });
  Group* next = selection.groups.data();
  for_each_index({0, 0, groups_.size()}, control_, [&](Group group) {
    *next = group;
    next += is_stuck[group];
  });
  selection.groups.resize(next - selection.groups.data());
  return selection;
}

void Matching::write_singles(std::span<Server> assignment) const {
  std::ranges::fill(assignment, kNoServer);
  for (Server i = 0; i < servers_; ++i) {
    if (shares_[i].size() >= kCheckEvery) control_.check();
    for (const Share& share : shares_[i]) {
      if (share.amount > 0) assignment[share.group] = i;
    }
  }
}

void Matching::drop_invalid_shares(const ServerSet& usage) {
  const auto take_back = [&](Server server, Share& share, Count amount) {
    share.amount -= amount;
    placed_[share.group] -= amount;
    load_[server] -= amount;
  };
  for (Server i = 0; i < servers_; ++i) {
    if (contains(usage, i)) continue;
    for (Share& share : shares_[i]) take_back(i, share, share.amount);
    shares_[i].clear();
  }
  for_each_server(usage, [&](Server i) {
    if (shares_[i].size() >= kCheckEvery) control_.check();
    for (Share& share : shares_[i]) {
      const Count excess = std::max(-unplaced(share.group), load_[i] - capacity_[i]);
      if (excess > 0) take_back(i, share, std::min(excess, +share.amount));
    }
    std::erase_if(shares_[i], [](const Share& share) { return share.amount == 0; });
  });
}

void Matching::place_greedily() {
  waiting_.clear();
  left_ = 0;
  with_words(groups_.sure.words(), [&](auto words) {
    // Locals, because the compiler must assume that a new share could overwrite any member.
    const Mask spare = Mask(spare_).first(words);
    const Word* masks = groups_.sure.data();
    const Count* count = groups_.count.data();
    Count* placed = placed_.data();
    const Count* capacity = capacity_.data();
    Count* load = load_.data();
    const std::size_t servers = servers_;
    for_each_index({0, 0, groups_.size()}, control_, [&](Group group) {
      Count left = count[group] - placed[group];
      // Starting each group at another server fills them evenly, which leaves little to augment.
      const auto start = static_cast<Server>(scatter(group, servers));
      while (left > 0) {
        const Server server = next_common({masks + group * words, words}, spare, start);
        if (server == kNoServer) {
          waiting_.push_back(group);
          left_ += left;
          break;
        }
        Count amount = left;
        if (const Count room = capacity[server] - load[server]; room <= left) {
          amount = room;
          spare_.erase(server);
        }
        add_share(server, group, amount);
        load[server] += amount;
        left -= amount;
      }
      placed[group] = count[group] - left;
    });
  });
}

inline void Matching::add_share(Server server, Group group, Count amount) {
  shares_[server].push_back({group, amount});
}

// Returns whether a spare slot was reached. The search goes on past the nearest one while the
// slots found are too few, so that one phase does the work of several.
bool Matching::build_layers(const ServerSet& usage) {
  layers_.clear();
  reached_ = ServerSet(servers_);
  ServerSet next(servers_);
  for (const Group group : waiting_) next |= groups_.sure[group];
  Count found = 0;
  while (true) {
    control_.check();
    next &= usage;
    next -= reached_;
    if (next.empty()) break;
    reached_ |= next;
    layers_.push_back(next);
    for_each_server(next, [&](Server i) { found = add_slots(found, capacity_[i] - load_[i]); });
    if (found >= left_ || reached_ == usage) break;
    for_each_server(layers_.back(), [&](Server i) { next |= onward(i); });
  }
  return found > 0;
}

Mask Matching::onward(Server server) {
  onward_.resize(servers_);
  const std::span<Word> reach = onward_[server];
  if (contains(current_, server)) return reach;
  current_.insert(server);
  std::vector<Share>& shares = shares_[server];
  if (shares.size() >= kCheckEvery) control_.check();
  std::erase_if(shares, [](const Share& share) { return share.amount == 0; });
  std::ranges::fill(reach, 0);
  with_words(reach.size(), [&](auto words) {
    const auto mask = [&, masks = groups_.sure.data()](std::size_t k) {
      return Mask(masks + shares[std::min(k, shares.size() - 1)].group * words, words);
    };
    // Four at a time, which spares three in four of the stores.
    for (std::size_t k = 0; k < shares.size(); k += 4) {
      for (std::size_t ahead = 0; ahead < 4; ++ahead) prefetch_mask(mask(k + kMasksAhead + ahead));
      const Mask a = mask(k), b = mask(k + 1), c = mask(k + 2), d = mask(k + 3);
      for (std::size_t w = 0; w < words; ++w) reach[w] |= a[w] | b[w] | c[w] | d[w];
    }
  });
  return reach;
}

// Leaves in the layers only the servers on a path to a spare slot.
void Matching::prune_layers() {
  layers_.back() &= spare_;
  for (std::size_t d = layers_.size() - 1; d-- > 0;) {
    for_each_server(layers_[d] - spare_, [&](Server i) {
      if (!meets(onward_[i], layers_[d + 1])) layers_[d].erase(i);
    });
  }
}

void Matching::push_from(Group group) {
  path_.clear();
  while (unplaced(group) > 0) {
    if (path_.empty()) {
      const Server first = first_common(groups_.sure[group], layers_[0]);
      if (first == kNoServer) return;
      path_.push_back(first);
    }
    const Server server = path_.back();
    if (load_[server] < capacity_[server]) {
      augment(group);
      path_.clear();
      continue;
    }
    if (const Server next = next_on_path(server); next != kNoServer) {
      path_.push_back(next);
    } else {
      path_.pop_back();
      layers_[path_.size()].erase(server);
    }
  }
}

// Moves the cursor of the path's last server to a share that can go on, and says where to.
Server Matching::next_on_path(Server server) {
  if (path_.size() == layers_.size()) return kNoServer;
  const Mask layer = layers_[path_.size()];
  if (!meets(onward_[server], layer)) return kNoServer;
  const std::vector<Share>& shares = shares_[server];
  for (std::size_t& k = cursor_[server]; k < shares.size(); ++k) {
    if (k + kMasksAhead < shares.size()) prefetch_mask(groups_.sure[shares[k + kMasksAhead].group]);
    if (shares[k].amount == 0) continue;
    const Server next = first_common(groups_.sure[shares[k].group], layer);
    if (next != kNoServer) return next;
  }
  return kNoServer;
}

// Each server on the path passes the share under its cursor to the next; the last has room.
void Matching::augment(Group group) {
  const Server last = path_.back();
  Count amount = std::min(unplaced(group), capacity_[last] - load_[last]);
  for (std::size_t d = 0; d + 1 < path_.size(); ++d) {
    amount = std::min(amount, +shares_[path_[d]][cursor_[path_[d]]].amount);
  }
  Group arriving = group;
  for (const Server server : path_) {
    add_share(server, arriving, amount);
    current_.erase(server);
    if (server == last) break;
    Share& leaving = shares_[server][cursor_[server]];
    leaving.amount -= amount;
    arriving = leaving.group;
  }
  placed_[group] += amount;
  load_[last] += amount;
  if (load_[last] == capacity_[last]) spare_.erase(last);
  left_ -= amount;
}

}  // namespace edgealloc
