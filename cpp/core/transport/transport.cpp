#include "transport/transport.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace edgealloc {
namespace {

// The server whose cost plus price is least, or kNoServer. Ties are spread by the row's number.
Server best_buy(std::span<const double> costs, std::span<const double> prices, Terminal row) {
  double nearest = kForbidden;
  for (const double cost : costs) nearest = std::min(nearest, cost);
  if (nearest == kForbidden) return kNoServer;
  const std::size_t favourite = scatter(row, costs.size());
  double least = kForbidden;
  std::size_t best = 0;
  for (std::size_t i = 0; i < costs.size(); ++i) {
    const double offer = costs[i] - nearest + prices[i];
    const bool better = (offer < least) | ((offer == least) & (i <= favourite));
    best += (i - best) & -std::size_t{better};
    least = std::min(least, offer);
  }
  return static_cast<Server>(best);
}

}  // namespace

void Market::costs(const double* delays, std::span<double> out) const {
  const double factor = scale(), beyond[] = {0, kForbidden};  // a table, in place of a branch
  for (std::size_t i = 0; i < servers.size(); ++i) {
    const double delay = servers[i] == kNoServer ? 0 : delays[servers[i]];
    out[i] = delay * factor + beyond[delay > threshold];
  }
}

Transport::Transport(const Delays& delays, const Market& market, std::vector<double> prices,
                     std::span<Server> assignment, Control& control)
    : delays_(delays),
      market_(market),
      assignment_(assignment),
      control_(control),
      pool_(market.size()),
      price_(std::move(prices)),
      load_(pool_),
      quota_(pool_),
      members_(pool_),
      moves_(pool_),
      links_(pool_ + 1),
      row_(delays.servers()),
      costs_(pool_) {
  price_.push_back(0);
}

bool Transport::solve() {
  bool fits = place_at_prices();
  for (Server i = 0; i < pool_; ++i) {
    while (load_[i] > quota_[i]) {
      const std::vector<Server> goals = search(i);
      fits &= !goals.empty();
      if (goals.empty()) break;
      const Count before = progress_;
      push_along(i, goals.front());
      require_progress(progress_ > before, "the transport");
    }
  }
  // What is left are servers whose price is too high to fill them.
  while (!std::ranges::equal(load_, quota_, std::greater_equal())) {
    const std::vector<Server> goals = search(pool_);
    const Count before = progress_;
    for (const Server goal : goals) push_along(pool_, goal);
    require_progress(progress_ > before, "the transport");
  }
  return fits;
}

std::vector<double> Transport::prices() const {
  std::vector<double> prices(pool_);
  for (Server i = 0; i < pool_; ++i) prices[i] = std::max(0.0, price_[i] - price_[pool_]);
  return prices;
}

// Returns whether every terminal has a server that it may use.
bool Transport::place_at_prices() {
  control_.split(delays_.terminals(), 4 * delays_.servers(), [&](Part part) {
    std::vector<double> costs(pool_);
    std::vector<Terminal> rows;
    for_each_tile(part, control_, [&](Terminal first, int count) {
      rows.resize(count);
      std::iota(rows.begin(), rows.end(), first);
      delays_.for_each_row(rows, {0, 0, count}, control_, [&](Count k, const double* row) {
        market_.costs(row, costs);
        assignment_[rows[k]] = best_buy(costs, price_, rows[k]);
      });
    });
  });
  for_each_index({0, 0, delays_.terminals()}, control_, [&](Terminal t) {
    if (assignment_[t] != kNoServer) members_[assignment_[t]].push_back(t);
  });
  for (Server i = 0; i < pool_; ++i) {
    load_[i] = std::ssize(members_[i]);
    quota_[i] = price_[i] > 0 ? market_.capacity[i] : std::min(load_[i], market_.capacity[i]);
  }
  return std::reduce(load_.begin(), load_.end()) == delays_.terminals();
}

const Moves& Transport::moves(Server server) {
  if (moves_[server].depth() == 0) read_moves(server);
  return moves_[server];
}

void Transport::read_moves(Server server) {
  std::vector<Terminal>& members = members_[server];
  std::erase_if(members, [&](Terminal t) { return assignment_[t] != server; });
  // Deep enough for a sample's error, deeper if that ran out, and small beside the rows themselves.
  const Count count = std::ssize(members);
  const auto usual = static_cast<Count>(2 * std::sqrt(static_cast<double>(count)));
  Moves& moves = moves_[server];
  moves.reset(pool_, std::min(std::max(usual, 4 * moves.depth()), count / 16) + 1);
  delays_.for_each_row(members, {0, 0, count}, control_, [&](Count k, const double* row) {
    market_.costs(row, costs_);
    moves.arrive(members[k], costs_, server);
  });
}

// Returns the goals reached: from a server the nearest, from the pool all servers under quota.
std::vector<Server> Transport::search(Server source) {
  control_.check();
  Count wanted = source == pool_ ? 0 : 1;
  for (Server i = 0; i < pool_ && source == pool_; ++i) wanted += load_[i] < quota_[i];
  const Kernel& loops = kernel();
  const std::size_t nodes = price_.size();
  // A node that is settled drops out of the search by an infinite price and distance.
  std::vector<double> price = price_, distance(nodes, kForbidden), parent(nodes), from_pool;
  std::vector<std::pair<Server, double>> settled;
  std::vector<Server> goals;
  distance[source] = 0;

  for (double here = 0; here < kForbidden;
       here = loops.least_exit(distance.data(), distance.data(), nodes)) {
    const auto from = static_cast<Server>(std::ranges::find(distance, here) - distance.begin());
    settled.emplace_back(from, here);
    price[from] = distance[from] = kForbidden;
    if (from != source) {
      const auto before = static_cast<Server>(parent[from]);
      links_[from] = {before, before == pool_ || from == pool_ ? 0 : moves_[before].least()[from]};
      if (from == pool_ || load_[from] < quota_[from]) goals.push_back(from);
    }
    if (std::ssize(goals) == wanted) break;
    if (settled.size() % 256 == 0) control_.check();

    const auto relax = [&](const double* step, Server first, Server count) {
      loops.relax(step, &price[first], count, from, here, price_[from], &distance[first],
                  &parent[first]);
    };
    if (from == pool_) {
      for (Server i = 0; i < pool_; ++i) from_pool.push_back(is_open(pool_, i) ? 0 : kForbidden);
      relax(from_pool.data(), 0, pool_);
    } else {
      const double to_pool = is_open(from, pool_) ? 0 : kForbidden;
      relax(moves(from).least().data(), 0, pool_);
      relax(&to_pool, pool_, 1);
    }
  }
  for (const auto& [node, reached] : settled) price_[node] += settled.back().second - reached;
  return goals;
}

// Uses the search's chain for as long as it is needed and none of its moves has become dearer.
void Transport::push_along(Server source, Server goal) {
  for (Count pushed = 1; (source == pool_ || load_[source] > quota_[source]) &&
                         (goal == pool_ || load_[goal] < quota_[goal]);
       ++pushed) {
    if (pushed % 64 == 0) control_.check();
    for (Server to = goal; to != source; to = links_[to].parent) {
      if (!is_open(links_[to].parent, to)) return;
    }
    for (Server to = goal; to != source; to = links_[to].parent) move(links_[to].parent, to);
    ++progress_;
  }
}

bool Transport::is_open(Server from, Server to) {
  if (from == pool_) return quota_[to] > 0;
  if (to == pool_) return quota_[from] < market_.capacity[from];
  const Moves& moves = moves_[from];
  if (!moves.known(to) && moves.least()[to] <= links_[to].step) read_moves(from), ++progress_;
  return moves.least()[to] <= links_[to].step;
}

void Transport::move(Server from, Server to) {
  if (from == pool_ || to == pool_) {
    from == pool_ ? --quota_[to] : ++quota_[from];
    return;
  }
  const Terminal terminal = moves_[from].cheapest(to);
  assignment_[terminal] = to;
  --load_[from], ++load_[to];
  moves_[from].depart(terminal, assignment_, from);
  members_[to].push_back(terminal);
  if (moves_[to].depth() == 0) return;
  delays_.read({&terminal, 1}, row_.data());
  market_.costs(row_.data(), costs_);
  moves_[to].arrive(terminal, costs_, to);
}

}  // namespace edgealloc
