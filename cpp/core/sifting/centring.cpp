#include "sifting/centring.hpp"

namespace edgealloc {
namespace {

constexpr int kRounds = 3;    // of moving the servers, and then the terminals
constexpr int kExtremes = 5;  // for each server in a round

// The server of least delay among those that fit in the room, or kNoServer.
Server best_that_fits(std::span<const double> delays, const Quotas& quotas,
                      const Quotas::Amounts& room) {
  Server best = kNoServer;
  double least = kForbidden;
  for (Server i = 0; i < std::ssize(delays); ++i) {
    if (delays[i] < least && quotas.fits(i, room)) least = delays[i], best = i;
  }
  return best;
}

void spend_the_rest(const Ground& ground, Centred& now, const Quotas& quotas, Control& control) {
  // Each round opens a server.
  while (now.clusters.radius() > 0) {
    const auto worst = std::ranges::max_element(now.clusters.delay);
    const std::vector<double> row =
        ground.row(ground.terminals[worst - now.clusters.delay.begin()]);
    const Server entering = best_that_fits(row, quotas, quotas.room_beside(now.servers));
    if (entering == kNoServer || row[entering] >= *worst) return;
    const Clusters alone = nearest(ground, {&entering, 1}, control);
    for (std::size_t k = 0; k < alone.delay.size(); ++k) {
      if (alone.delay[k] >= now.clusters.delay[k]) continue;
      now.clusters.delay[k] = alone.delay[k];
      now.clusters.place[k] = static_cast<Server>(now.servers.size());
    }
    now.servers.push_back(entering);
  }
}

std::vector<Server> middles(const Ground& ground, const Centred& now, const Quotas& quotas,
                            Control& control) {
  const std::size_t places = now.servers.size();
  std::vector<Server> best = now.servers, tried = now.servers;
  std::vector<double> radii(places, kForbidden);
  std::vector<std::vector<double>> longest(places);  // from each candidate to the extremes so far
  Clusters clusters = now.clusters;
  for (int step = 0; step <= kExtremes; ++step) {
    bool has_moved = false;
    const std::vector<Count> farthest = clusters.farthest(places);
    for (std::size_t place = 0; place < places; ++place) {
      if (farthest[place] < 0) continue;
      control.check();
      const double radius = clusters.delay[farthest[place]];
      if (radius < radii[place]) radii[place] = radius, best[place] = tried[place];
      std::vector<double>& own = longest[place];
      if (step == kExtremes || (step > 0 && radius <= own[tried[place]])) continue;
      const std::vector<double> row = ground.row(ground.terminals[farthest[place]]);
      own.resize(row.size());
      for (std::size_t i = 0; i < row.size(); ++i) own[i] = std::max(own[i], row[i]);
      const Server middle = best_that_fits(own, quotas, quotas.costs(now.servers[place]));
      if (middle != kNoServer) tried[place] = middle, has_moved = true;
    }
    if (!has_moved) break;
    clusters = moved(ground, std::move(clusters), tried, control);
  }
  std::ranges::sort(best);
  best.erase(std::unique(best.begin(), best.end()), best.end());
  return best;
}

}  // namespace

Centred centred(const Ground& ground, Centred now, const Quotas& quotas, Control& control) {
  spend_the_rest(ground, now, quotas, control);
  for (int round = 0; round < kRounds; ++round) {
    const double before = now.clusters.radius();
    now.servers = middles(ground, now, quotas, control);
    now.clusters = nearest(ground, now.servers, control);
    if (now.clusters.radius() >= before) break;
  }
  return now;
}

}  // namespace edgealloc
