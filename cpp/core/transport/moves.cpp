#include "transport/moves.hpp"

#include <algorithm>
#include <functional>

namespace edgealloc {
namespace {

constexpr Count kFewRows = 6;       // so few are quicker to read whole than a pair at a time
constexpr Count kRowsPerMove = 16;  // a route keeps no more than one move for so many rows
constexpr Count kCostOfAMove = 64;  // in delays read in order: it waits for memory
constexpr Count kAtOnce = 128;      // rows

}  // namespace

Moves::Moves(const Market& market, Opening& opening, Shares& shares, Control& control)
    : market_(market),
      ranking_(opening.ranking),
      floors_(opening.floors),
      shares_(shares),
      control_(control),
      held_(market.servers()),
      costs_(market.servers()) {
  for (Server i = 0; i < market.servers(); ++i) held_[i].rows = std::ssize(ranking_.rows(i));
}

const Moves::Route* Moves::route(Server from, Server to) const {
  const auto found = std::ranges::find(held_[from].routes, to, &Route::to);
  return found == held_[from].routes.end() ? nullptr : &*found;
}

bool Moves::known(Server from, Server to) const {
  const Route* found = route(from, to);
  return found && found->top != kNobody;
}

double* Moves::floors(Server from) {
  Held& held = held_[from];
  if (held.exact || held.rows > kFewRows) return floors_[from];
  std::erase_if(held.arrivals, [&](Terminal row) { return !shares_.holds(row, from); });
  floors_.clear(from);
  for (const std::span<const Terminal> rows : {ranking_.rows(from), arrivals(from)}) {
    for (const Terminal row : rows) {
      if (shares_.holds(row, from)) add_floors(row, from);
    }
  }
  held.routes.clear();
  held.exact = true;
  return floors_[from];
}

void Moves::learn(Server from, Server to) {
  Held& held = held_[from];
  if (!route(from, to)) held.routes.push_back({to, kNobody, 0, 0, {}});
  Route& learnt = *std::ranges::find(held.routes, to, &Route::to);

  // A route that has run out grows. All moves that are sure to be the cheapest are kept, up to a
  // number that is small beside the rows themselves.
  const Count least = control_.sizes.route_moves, most = 2 * least + held.rows / kRowsPerMove;
  const Count wanted = std::clamp(3 * learnt.depth, least, most);
  learnt.cutoff = collect_cheapest(from, to, wanted);
  auto end = std::partition(found_.begin(), found_.end(),
                            [&](const Move& move) { return move.cost <= learnt.cutoff; });
  if (end - found_.begin() > most) {
    std::nth_element(found_.begin(), found_.begin() + most, end,
                     [](Move a, Move b) { return b > a; });
    end = found_.begin() + most;
    learnt.cutoff = end->cost;
  }
  learnt.heap.assign(found_.begin(), end);
  learnt.depth = std::max<Count>(wanted, std::ssize(learnt.heap));
  std::ranges::make_heap(learnt.heap, std::greater());
  settle(from, learnt);
}

// Fills found_ a tier or more at a time, until it has `count` moves that no unread row undercuts,
// or no row is left. Returns the least that an unread row's move costs.
double Moves::collect_cheapest(Server from, Server to, Count count) {
  std::vector<Terminal>& arrivals = held_[from].arrivals;
  std::erase_if(arrivals, [&](Terminal row) { return !shares_.holds(row, from); });
  found_.clear();
  collect(arrivals, from, to);
  double unread = ranking_.least_move(from, to, 0);
  const auto is_sure = [&](const Move& move) { return move.cost <= unread; };
  for (int tier = 0; unread < kForbidden && std::ranges::count_if(found_, is_sure) < count;) {
    const int first = tier++;
    while (tier < Ranking::kTiers && std::ssize(ranking_.rows(from, first, tier)) < 2 * count)
      ++tier;
    collect(ranking_.rows(from, first, tier), from, to);
    unread = ranking_.least_move(from, to, tier);
  }
  return unread;
}

// Adds to found_ the moves of those rows that are still on `from`, and may go to `to`.
void Moves::collect(std::span<const Terminal> rows, Server from, Server to) {
  if (control_.profile) control_.profile->reread_rows += std::ssize(rows);
  const int parts = control_.parts(std::ssize(rows), kCostOfAMove);
  std::vector<std::vector<Move>> later(parts - 1);
  control_.run(parts, std::ssize(rows), [&](Part part) {
    std::vector<Move> found = part.index == 0 ? std::move(found_) : std::vector<Move>();
    for (Count first = part.begin; first < part.end; first += kAtOnce) {
      if ((first - part.begin) / kAtOnce % 64 == 63) control_.check();
      read_moves(rows.subspan(first, std::min(kAtOnce, part.end - first)), from, to, found);
    }
    (part.index == 0 ? found_ : later[part.index - 1]) = std::move(found);
  });
  for (const auto& found : later) found_.insert(found_.end(), found.begin(), found.end());
}

void Moves::read_moves(std::span<const Terminal> rows, Server from, Server to,
                       std::vector<Move>& found) const {
  Terminal twice[2 * kAtOnce];
  Server ends[2 * kAtOnce];
  double costs[2 * kAtOnce];
  std::size_t count = 0;
  for (const Terminal row : rows) {
    twice[count] = twice[count + 1] = row;
    ends[count] = from, ends[count + 1] = to;
    count += shares_.holds(row, from) ? 2 : 0;
  }
  if (count == 0) return;
  market_.costs->gather({twice, count}, ends, costs);
  for (std::size_t k = 0; k < count; k += 2) {
    if (costs[k + 1] <= market_.limit) found.push_back({costs[k + 1] - costs[k], twice[k]});
  }
}

void Moves::move(Terminal row, Server from, Server to, Count units) {
  const bool is_new = !shares_.holds(row, to);
  shares_.move(row, from, to, units);
  if (is_new) arrive(row, to);
  if (!shares_.holds(row, from)) leave(row, from);
}

// Returns the row's costs.
const double* Moves::add_floors(Terminal row, Server server) {
  const double* costs = costs_.data();
  if (!market_.costs->locate({&row, 1}, &costs)) market_.costs->read({&row, 1}, costs_.data());
  floors_.add(&costs, &server, 1);
  return costs;
}

void Moves::leave(Terminal row, Server server) {
  held_[server].exact = false;
  --held_[server].rows;
  for (Route& route : held_[server].routes) {
    if (route.top == row) settle(server, route);
  }
}

void Moves::arrive(Terminal row, Server server) {
  Held& held = held_[server];
  ++held.rows;
  held.arrivals.push_back(row);
  const double* costs = add_floors(row, server);
  for (Route& route : held.routes) {
    const double cost = costs[route.to] - costs[server];
    if (cost >= route.cutoff || costs[route.to] > market_.limit) continue;
    route.heap.push_back({cost, row});
    std::ranges::push_heap(route.heap, std::greater());
    route.top = route.heap.front().row;
  }
}

// Drops the moves of rows that have left from the top of the heap, and sets the floor.
void Moves::settle(Server from, Route& route) {
  std::vector<Move>& heap = route.heap;
  while (!heap.empty() && !shares_.holds(heap.front().row, from)) {
    std::ranges::pop_heap(heap, std::greater());
    heap.pop_back();
  }
  route.top = heap.empty() ? kNobody : heap.front().row;
  floors_[from][route.to] = heap.empty() ? route.cutoff : heap.front().cost;
}

}  // namespace edgealloc
