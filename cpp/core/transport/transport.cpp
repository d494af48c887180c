#include "transport/transport.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace edgealloc {

Transport::Transport(const Market& market, const Prices& prices, std::span<Server> home,
                     Control& control)
    : market_(market),
      control_(control),
      pool_(market.servers()),
      opening_(open_at(prices, market, home, control)),
      shares_(market, home),
      moves_(market, opening_, shares_, control),
      price_(prices),
      excess_(pool_ + 1),
      quota_(pool_),
      links_(pool_ + 1),
      claims_(pool_ + 1),
      from_pool_(opening_.floors.stride(), kForbidden) {
  price_.resize(opening_.floors.stride(), kForbidden);
  price_[pool_] = 0;
  for (Server i = 0; i < pool_; ++i) {
    if (price_[i] == kForbidden) continue;
    const Count load = opening_.load[i];
    quota_[i] = price_[i] > 0 ? market.capacity[i] : std::min(load, market.capacity[i]);
    excess_[i] = load - quota_[i];
    excess_[pool_] -= excess_[i];
  }
}

bool Transport::solve() {
  if (control_.profile) ++control_.profile->transports;
  bool fits = true;
  while (std::ranges::max(excess_) > 0) {
    const Server goal = search();
    if (goal == kNoServer) {
      give_up();
      fits = false;
      continue;
    }
    const StageTimer timer(control_.profile, Stage::moves);
    const Count before = excess_[goal];
    require_progress(push_to(goal), "the transport");
    if (excess_[goal] > before) pull_down();
  }
  return fits;
}

// Goes on to all goals, the nodes under their quota. Returns the nearest, if it reached any.
Server Transport::search() {
  const StageTimer timer(control_.profile, Stage::paths);
  if (control_.profile) ++control_.profile->searches;
  const auto wanted = std::ranges::count_if(excess_, [](Count excess) { return excess < 0; });
  frontier_.start(price_);
  for (Server node = pool_; node >= 0; --node) {
    if (excess_[node] <= 0) continue;
    frontier_.add_source(node);
    if (wanted == 1) break;  // one goal has one path, which one source finds sooner
  }

  std::vector<Server> goals;
  // Each step settles a node or makes a pair known.
  for (Count steps = 0; std::ssize(goals) < wanted && frontier_.nearest() != kNoServer; ++steps) {
    if (steps % 64 == 0) control_.check();
    const Server to = frontier_.nearest(), from = frontier_.parent(to);
    const auto step = [&](Server node) { return is_move(node, to) ? moves_.floor(node, to) : 0; };
    if (from != kNoServer && has_risen(from, to)) {
      frontier_.reconsider(
          [&](Server node) { return node == pool_ ? from_pool_[to] : step(node); });
      continue;
    }
    links_[to] = {from, from == kNoServer ? 0 : step(from)};
    frontier_.settle(steps_from(to));
    if (excess_[to] < 0) goals.push_back(to);
  }
  const double farthest = frontier_.settled().back().distance;
  for (const auto [node, distance] : frontier_.settled()) price_[node] += farthest - distance;
  return goals.empty() ? kNoServer : goals.front();
}

// Makes the arc's step exact, and returns whether the search took it for less.
bool Transport::has_risen(Server from, Server to) {
  if (!is_move(from, to) || moves_.exact(from, to)) return false;
  const double taken = moves_.floor(from, to);
  moves_.learn(from, to);
  return moves_.floor(from, to) > taken;
}

const double* Transport::steps_from(Server node) {
  const auto step = [&](Server from, Server to) {
    return room_with_pool(from, to) > 0 ? 0 : kForbidden;
  };
  if (node == pool_) {
    for (Server i = 0; i < pool_; ++i) from_pool_[i] = step(pool_, i);
    return from_pool_.data();
  }
  double* steps = moves_.floors(node);
  steps[pool_] = step(node, pool_);
  return steps;
}

// The last search's sources reach no room. The pool takes their excess, so that the others go on.
void Transport::give_up() {
  for (const auto [node, distance] : frontier_.settled()) {
    require_progress(node != pool_, "the transport");  // it reaches every server under its quota
    excess_[pool_] += std::exchange(excess_[node], 0);
  }
}

// Uses the tree's path for as long as it is needed and costs nothing. Returns whether that placed
// a unit or made a pair known.
bool Transport::push_to(Server goal) {
  bool progress = false;
  for (Count pushes = 1; excess_[goal] < 0; ++pushes) {
    if (pushes % 64 == 0) control_.check();
    Server source = goal;
    for (; links_[source].parent != kNoServer; source = links_[source].parent)
      progress |= learn_arc(source);
    Count units = std::min(-excess_[goal], excess_[source]);
    for (Server to = goal, from; to != source && units > 0; to = from) {
      from = start_of_leg(to);
      units = std::min(units, room_on_leg(from, to));
    }
    if (units == 0) break;

    // From the goal back, so that no row arrives before the cheapest has left.
    for (Server to = goal, from; to != source; to = from) {
      from = start_of_leg(to);
      send(from, to, units);
    }
    progress = true;
  }
  return progress;
}

// Each node takes what it lacks from the one before it in the tree, as far as that costs nothing,
// and leaves that one to make up for it. So a row that runs out holds up one arc, and not a path.
void Transport::pull_down() {
  const std::span<const Frontier::Settled> tree = frontier_.settled();
  for (const auto [node, distance] : tree) {
    const Server parent = links_[node].parent;
    if (parent == kNoServer) {
      claims_[node] = {node, excess_[node], 0};
      continue;
    }
    const Server source = claims_[parent].source;
    claims_[node] = {source, 0, std::clamp<Count>(-excess_[node], 0, claims_[source].unclaimed)};
    claims_[source].unclaimed -= claims_[node].wanted;
  }
  // The farthest first, so that no row arrives before the cheapest has left.
  for (std::size_t k = tree.size(); k-- > 0;) {
    const Server to = tree[k].node;
    if (links_[to].parent == kNoServer) continue;
    // Each pull lowers what is wanted.
    for (Count pulls = 1; claims_[to].wanted > 0; ++pulls) {
      if (pulls % 64 == 0) control_.check();
      learn_arc(to);
      const Server from = start_of_leg(to);
      const Count units = std::min(claims_[to].wanted, room_on_leg(from, to));
      if (units == 0) break;
      send(from, to, units);
      claims_[to].wanted -= units, claims_[from].wanted += units;
    }
  }
}

void Transport::send(Server from, Server to, Count units) {
  if (from == pool_) {
    quota_[to] -= units;
  } else if (to == pool_) {
    quota_[from] += units;
  } else {
    moves_.move(mover(to), from, to, units);
    if (control_.profile) ++control_.profile->moves;
  }
  excess_[from] -= units, excess_[to] += units;
}

// Makes the arc into this node known, if it may still cost nothing. Returns whether that was new.
bool Transport::learn_arc(Server to) {
  const Server from = links_[to].parent;
  if (!is_free(to) || moves_.known(from, to)) return false;
  moves_.learn(from, to);
  return true;
}

// Whether the tree's arc into this node is a move whose floor has not risen since the search.
bool Transport::is_free(Server to) const {
  const Link& link = links_[to];
  return link.parent != kNoServer && is_move(link.parent, to) &&
         moves_.floor(link.parent, to) <= link.step;
}

// The row that takes the tree's arc into this node at its cost in the search, if there is one.
Terminal Transport::mover(Server to) const {
  return is_free(to) ? moves_.cheapest(links_[to].parent, to) : kNobody;
}

// A leg is an arc, or several that the same split row takes. That row goes straight through, or
// else a few units of it on the way would limit one push after another.
Server Transport::start_of_leg(Server to) {
  Server from = links_[to].parent;
  if (market_.demand.empty()) return from;
  const Terminal row = mover(to);
  for (; row != kNobody; from = links_[from].parent) {
    learn_arc(from);
    if (mover(from) != row) break;
  }
  return from;
}

Count Transport::room_on_leg(Server from, Server to) const {
  if (!is_move(from, to)) return room_with_pool(from, to);
  const Terminal row = mover(to);
  return row == kNobody ? 0 : shares_.units(row, from);
}

Count Transport::room_with_pool(Server from, Server to) const {
  return from == pool_ ? quota_[to] : market_.capacity[from] - quota_[from];
}

Prices Transport::prices() const {
  Prices prices(pool_);
  for (Server i = 0; i < pool_; ++i) prices[i] = std::max(0.0, price_[i] - price_[pool_]);
  return prices;
}

std::vector<Count> Transport::load() const {
  std::vector<Count> load(pool_);
  for (Server i = 0; i < pool_; ++i) load[i] = quota_[i] + excess_[i];
  return load;
}

Farthest Transport::dearest() const {
  Farthest dearest{{opening_.dearest}, opening_.its_cost};
  for (Server i = 0; i < pool_; ++i)
    std::ranges::copy(moves_.arrivals(i), std::back_inserter(dearest.rows));
  return dearest;
}

}  // namespace edgealloc
