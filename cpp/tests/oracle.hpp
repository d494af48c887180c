// Small instances, and slow, plain answers for them that share no logic with the solver.
#pragma once

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "delays/matrix.hpp"
#include "kernels/kernel.hpp"
#include "model/allocation.hpp"

namespace edgealloc::testing {

struct Instance {
  int n = 0, m = 0;
  std::vector<double> terminal_delay, server_delay;
  std::vector<Count> capacity;
  std::vector<Server> sites;
  Count outliers = 0;

  double to_server(int t, int i) const { return terminal_delay[std::size_t(t) * m + i]; }
  double to_nearest(int t, const std::vector<Server>& open) const {
    double nearest = kForbidden;
    for (const Server i : open) nearest = std::min(nearest, to_server(t, i));
    return nearest;
  }
  double from_database(int j, int i) const { return server_delay[std::size_t(j) * m + i]; }
  Matrix matrix() const { return {n, m, terminal_delay.data()}; }
  Problem problem(const Delays& delays) const {
    return {&delays, server_delay, capacity, sites, outliers};
  }
};

// Ties, zeros, forbidden pairs, idle servers, and often exactly enough capacity.
inline Instance awkward(unsigned seed, int n, int m) {
  std::mt19937 random(seed);
  const auto pick = [&](std::initializer_list<unsigned> of) {
    return of.begin()[random() % of.size()];
  };
  const unsigned top = pick({2, 6, 50, 1'000'000});
  const auto delays = [&](int count, unsigned percent_forbidden) {
    std::vector<double> values(count);
    for (double& v : values) v = random() % 100 < percent_forbidden ? kForbidden : random() % top;
    return values;
  };
  Instance x;
  x.n = n, x.m = m;
  x.terminal_delay = delays(n * m, pick({0, 0, 10, 50}));
  x.server_delay = delays(m * m, pick({0, 0, 10}));
  x.capacity.resize(m);
  for (unsigned slots = n * pick({10, 10, 12, 30}) / 10; slots > 0; --slots) {
    const unsigned first = random() % m, second = random() % m;
    ++x.capacity[std::min(first, second)];
  }
  for (Server j = 0; j < m; ++j) {
    if (j == int(seed % m) || random() % 4 != 0) x.sites.push_back(j);
  }
  x.outliers = pick({0, 0, 0, 1, 5});
  return x;
}

// Terminals in a few regions that each reach few servers. Often infeasible, even by one slot.
inline Instance regional(unsigned seed, int n, int m) {
  Instance x = awkward(seed, n, m);
  std::mt19937 random(~seed);
  const int regions = 1 + random() % 4;
  std::vector<bool> reached(regions * m);
  for (auto&& pair : reached) pair = random() % 4 == 0;
  std::ranges::fill(x.capacity, 0);
  for (int t = 0; t < n; ++t) {
    const int region = seed % 2 ? t * regions / n : t % regions, home = (seed + region) % m;
    for (int i = 0; i < m; ++i) {
      double& delay = x.terminal_delay[t * m + i];
      delay = i == home ? std::min(delay, 7.0) : reached[region * m + i] ? delay : kForbidden;
    }
    ++x.capacity[random() % n < seed % 3 ? random() % m : home];
  }
  return x;
}

// Sizes at which a few dozen rows take the paths of millions. pick(k) is a number under k.
template <class Pick>
Sizes shrunk(Pick pick) {
  const auto up_to = [&](unsigned most) { return Count{1} + pick(most); };
  return {.delays_per_thread = 16 * up_to(8),
          .usual_stride = 1 + up_to(4),
          .least_stride = pick(4) ? 2 : 1000,
          .sample_rows = up_to(4),
          .sample_rows_per_server = 1,
          .scout_rows = up_to(4),
          .too_few_to_group = up_to(30),
          .always_group_up_to = up_to(6),
          .probe_rows = up_to(3),
          .large_cut = up_to(8),
          .rows_for_band = up_to(8),
          .stranded_read = up_to(4),
          .few_stranded = up_to(3),
          .long_stride_from = up_to(40),
          .bounding_rows_per_server = up_to(3),
          .route_moves = up_to(2)};
}

inline Sizes shrunk(unsigned seed) {
  std::mt19937 random(seed);
  return shrunk([&](unsigned count) { return static_cast<unsigned>(random() % count); });
}

// How many terminals stay unplaced when each in turn looks for one augmenting path.
template <class Edge>
int unplaced(int n, const std::vector<Count>& capacity, Edge edge) {
  std::vector<std::vector<int>> held(capacity.size());
  std::vector<bool> seen;
  const auto place = [&](const auto& self, int t) -> bool {
    for (std::size_t i = 0; i < held.size(); ++i) {
      if (seen[i] || !edge(t, int(i))) continue;
      seen[i] = true;
      if (std::ssize(held[i]) < capacity[i]) return held[i].push_back(t), true;
      for (int& other : held[i]) {
        if (self(self, other)) return other = t, true;
      }
    }
    return false;
  };
  int left = 0;
  for (int t = 0; t < n; ++t) {
    seen.assign(held.size(), false);
    left += !place(place, t);
  }
  return left;
}

inline int fewest_unserved(const Instance& x, double threshold) {
  int fewest = x.n;
  for (const Server j : x.sites) {
    fewest = std::min(fewest, unplaced(x.n, x.capacity, [&](int t, int i) {
                        return std::max(x.to_server(t, i), x.from_database(j, i)) <= threshold;
                      }));
  }
  return fewest;
}

inline double optimum(const Instance& x) {
  std::vector<double> values = x.terminal_delay;
  values.insert(values.end(), x.server_delay.begin(), x.server_delay.end());
  values.insert(values.end(), {0, kForbidden});
  std::ranges::sort(values);
  return *std::ranges::partition_point(values, [&](double threshold) {
    return threshold < kForbidden && fewest_unserved(x, threshold) > x.outliers;
  });
}

inline bool is_proven(const Instance& x, const Allocation& a) {
  return a.delay == 0 || std::ranges::all_of(x.sites, [&](Server j) {
           Count room = x.outliers;
           for (int i = 0; i < x.m; ++i) room += contains(a.certificate[j], i) ? x.capacity[i] : 0;
           for (int t = 0; t < x.n; ++t) {
             bool out = false;
             for (int i = 0; i < x.m && !out; ++i) {
               out = !contains(a.certificate[j], i) &&
                     std::max(x.to_server(t, i), x.from_database(j, i)) < a.delay;
             }
             room -= !out;
           }
           return room < 0;
         });
}

inline bool is_achieved(const Instance& x, const Allocation& a,
                        const std::vector<Server>& servers) {
  if (a.delay == kForbidden) return true;
  std::vector<Count> load(x.m);
  double terminal = 0, database = 0;
  for (int t = 0; t < x.n; ++t) {
    if (servers[t] == kNoServer) continue;
    if (++load[servers[t]] > x.capacity[servers[t]]) return false;
    terminal = std::max(terminal, x.to_server(t, servers[t]));
    database = std::max(database, x.from_database(a.database, servers[t]));
  }
  return std::ranges::count(x.sites, a.database) == 1 && load == a.load &&
         std::ranges::count(servers, kNoServer) <= x.outliers && terminal == a.max_terminal_delay &&
         database == a.max_database_delay && a.delay == std::max(terminal, database);
}

// How many go unserved, and the total delay of the others.
inline std::pair<int, double> score(const Instance& x, const std::vector<Server>& servers) {
  std::pair<int, double> sum;
  for (int t = 0; t < x.n; ++t)
    servers[t] < 0 ? ++sum.first : sum.second += x.to_server(t, servers[t]);
  return sum;
}

// The least score within `threshold`, by counting through all assignments.
inline std::pair<int, double> best_score(const Instance& x, double threshold) {
  std::pair<int, double> best{x.n, 0};
  std::vector<Server> servers(x.n, kNoServer);
  while (true) {
    for (const Server j : x.sites) {
      bool valid = true;
      for (int t = 0; t < x.n; ++t) {
        const Server i = servers[t];
        valid &= i < 0 || (std::max(x.to_server(t, i), x.from_database(j, i)) <= threshold &&
                           std::ranges::count(servers, i) <= x.capacity[i]);
      }
      if (valid) best = std::min(best, score(x, servers));
    }
    int t = 0;
    while (t < x.n && ++servers[t] == x.m) servers[t++] = kNoServer;
    if (t == x.n) return best;
  }
}

template <class Body>
void for_each_kernel(Body body) {
  for (const Kernel* each : available_kernels()) {
    select_kernel(each->name);
    body();
  }
  select_kernel(available_kernels().front()->name);
}

}  // namespace edgealloc::testing
