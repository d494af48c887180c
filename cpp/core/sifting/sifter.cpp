#include "sifting/sifter.hpp"

#include <numeric>

#include "sifting/centring.hpp"
#include "siting/swaps.hpp"

namespace edgealloc {

Sifter::Sifter(Ground ground, Count sample)
    : ground_(std::move(ground)), pool_{ground_.delays, {}, ground_.floors} {
  const std::size_t stride = 1 + ground_.terminals.size() / sample;
  for (std::size_t k = 0; k < ground_.terminals.size(); k += stride)
    pool_.terminals.push_back(ground_.terminals[k]);
}

Cover Sifter::cover(double threshold, const Rules& rules, Control& control) const {
  return Cover(rows_, threshold, Quotas(ground_.servers(), rules), control);
}

std::optional<std::vector<Server>> Sifter::complete(std::vector<Server> servers, double threshold,
                                                    const Rules& rules, Control& control) {
  if (improve(servers, threshold, Quotas(ground_.servers(), rules), control)) return servers;
  return {};
}

std::optional<std::vector<Server>> Sifter::search(std::vector<Server> servers, double threshold,
                                                  const Rules& rules, Count steps,
                                                  Control& control) {
  const Quotas quotas(ground_.servers(), rules);
  // Each round but the last adds a witness.
  do {
    const Cover own(rows_, threshold, quotas, control);
    if (std::ranges::any_of(own.rows, [](const Row& row) { return row.terms.empty(); })) break;
    std::vector<Variable> start, all(own.servers.size());
    std::iota(all.begin(), all.end(), 0);
    for (const Server i : servers) {
      if (own.variable_of[i] >= 0) start.push_back(own.variable_of[i]);
    }
    Swaps swaps(own.rows, quotas.of(own.servers), all, 0, start);
    if (!swaps.satisfy(steps, control)) break;
    servers.clear();
    for (const Variable variable : swaps.chosen()) servers.push_back(own.servers[variable]);
    if (improve(servers, threshold, quotas, control)) return servers;
  } while (steps > 0);
  return {};
}

bool Sifter::tighten(std::span<const Server> servers, std::span<const double> shares,
                     double threshold, Control& control) {
  const std::vector<Terminal> terminals = pool_.terminals;
  std::vector<double> covered(terminals.size());
  Masks near(static_cast<Server>(servers.size()));
  near.assign_empty(terminals.size());
  for (Server place = 0; place < std::ssize(servers); ++place) {
    const Clusters alone = nearest(pool_, servers.subspan(place, 1), control);
    for (std::size_t k = 0; k < terminals.size(); ++k) {
      if (alone.delay[k] <= threshold) covered[k] += shares[place], insert(near[k], place);
    }
  }
  std::vector<std::size_t> order(terminals.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return covered[k]; });
  ServerSet taken(static_cast<Server>(servers.size()));
  const std::size_t before = rows_.size();
  for (const std::size_t k : order) {
    if (covered[k] > 0.999 || rows_.size() == before + servers.size()) break;
    if (meets(near[k], taken)) continue;
    taken |= near[k];
    add(terminals[k]);
  }
  return rows_.size() > before;
}

// Centres the servers. Returns whether they then cover all, and else adds a witness.
bool Sifter::improve(std::vector<Server>& servers, double threshold, const Quotas& quotas,
                     Control& control) {
  if (ground_.terminals.empty()) return true;
  if (servers.empty()) {
    add(ground_.terminals.front());
    return false;
  }
  const Centred given{servers, nearest(pool_, servers, control)};
  const Centred better = centred(pool_, given, quotas, control);
  servers = better.servers;
  if (better.clusters.radius() > threshold) {
    // Centring may have left just witnesses too far.
    if (!add_farthest(pool_, better.clusters, servers.size(), threshold))
      add_farthest(pool_, given.clusters, given.servers.size(), threshold);
    return false;
  }
  return pool_.terminals.size() == ground_.terminals.size() ||
         !add_farthest(ground_, nearest(ground_, servers, control), servers.size(), threshold);
}

// Returns whether any of them is new.
bool Sifter::add_farthest(const Ground& of, const Clusters& clusters, std::size_t places,
                          double threshold) {
  const std::size_t before = rows_.size();
  for (const Count k : clusters.farthest(places)) {
    if (k >= 0 && clusters.delay[k] > threshold) add(of.terminals[k]);
  }
  return rows_.size() > before;
}

void Sifter::add(Terminal terminal) {
  if (!witnesses_.insert(terminal).second) return;
  rows_.push_back(ground_.row(terminal));
  const auto place = std::ranges::lower_bound(pool_.terminals, terminal);
  if (place == pool_.terminals.end() || *place != terminal) pool_.terminals.insert(place, terminal);
}

double Sifter::next_above(double threshold) const {
  double least = kForbidden;
  for (const std::vector<double>& row : rows_) {
    for (const double delay : row) least = std::min(least, delay > threshold ? delay : kForbidden);
  }
  return least;
}

}  // namespace edgealloc
