#include "incremental/incremental.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "matching/matching.hpp"
#include "threshold/certify.hpp"

namespace edgealloc {
namespace {

constexpr std::size_t kCheckEvery = 1 << 16;

struct Edge {
  double delay;
  Terminal terminal;
  Server server;
};

// Line 12. Departure: one sort serves all usage sets, which skip the edges to other servers.
std::vector<Edge> sorted_edges(const Delays& delays, Control& control) {
  std::vector<Terminal> rows(delays.terminals());
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<Edge> edges;
  edges.reserve(rows.size() * delays.servers());
  delays.for_each_row(rows, {0, 0, delays.terminals()}, control, [&](Count t, const double* row) {
    for (Server i = 0; i < delays.servers(); ++i) {
      if (row[i] < kForbidden) edges.push_back({row[i], rows[t], i});
    }
  });
  std::size_t comparisons = 0;
  std::ranges::sort(edges, [&](const Edge& a, const Edge& b) {
    if (++comparisons % kCheckEvery == 0) control.check();
    return a.delay < b.delay;
  });
  return edges;
}

// The TE-server matching phase. Departure: servers have capacities, where the paper makes copies.
class MatchingPhase {
 public:
  MatchingPhase(const Problem& problem, Control& control)
      : control_(control),
        edges_(sorted_edges(*problem.delays, control)),
        graph_(problem.servers()),
        matching_(graph_, problem.capacity, control) {
    graph_.count.assign(problem.rows(), 1);
  }

  // Lines 11 to 25: the least delay under `best` at which `usage` takes all terminals, if any.
  double run(const ServerSet& usage, double best) {
    graph_.sure.assign_empty(graph_.size());  // line 11
    matching_.clear();
    Count r = 0;         // line 13: the terminals that have an edge
    Count short_by = 0;  // how many more edges the matching needs, at least

    for (std::size_t top = 0; top < edges_.size();) {  // line 14
      const double delay = edges_[top].delay;          // line 18
      if (delay >= best) break;                        // lines 15 to 17

      for (; top < edges_.size() && edges_[top].delay == delay; ++top) {  // lines 19 and 20
        if (top % kCheckEvery == 0) control_.check();
        const Edge& edge = edges_[top];
        if (!contains(usage, edge.server)) continue;
        r += !meets(graph_.sure[edge.terminal], usage);
        insert(graph_.sure[edge.terminal], edge.server);
        short_by -= short_by > 0 && !contains(matching_.cut(), edge.server);
      }

      // Departure: the matching is kept as edges are added, and one that is k short is not tried
      // again before k more edges lead to servers outside its cut.
      if (r == graph_.size() && short_by == 0) {  // line 21
        short_by = matching_.maximise(usage);     // line 22
        if (short_by == 0) return delay;          // lines 23 to 25, and 32 to 34
      }
    }
    return kForbidden;
  }

  void write(std::span<Server> assignment) const { matching_.write_singles(assignment); }

 private:
  Control& control_;
  std::vector<Edge> edges_;
  Groups graph_;  // each terminal is a group of its own
  Matching matching_;
};

}  // namespace

Allocation solve_incremental(const Problem& problem, std::span<Server> assignment,
                             Control& control) {
  problem.check(control);
  if (problem.outliers != 0) throw std::invalid_argument("Algorithm 1 has no outliers");
  problem.delays->check(control);
  MatchingPhase matching_phase(problem, control);

  double best = problem.rows() == 0 ? 0 : kForbidden;  // line 1
  Server database = problem.sites.front();
  std::vector<Server> nearest(problem.servers());

  for (const Server site : problem.sites) {  // line 2
    control.check();
    // Departure: the site's delay to itself is used as given, where the paper has 0.
    const double* backbone = problem.backbone(site);
    std::iota(nearest.begin(), nearest.end(), 0);
    std::ranges::stable_sort(nearest, {}, [&](Server i) { return backbone[i]; });  // line 3
    ServerSet usage(problem.servers());
    Count slots = 0;

    for (const Server joining : nearest) {  // line 4
      usage.insert(joining);
      slots += problem.capacity[joining];
      const double database_delay = backbone[joining];
      if (database_delay >= best) break;          // lines 5 to 7
      if (slots < problem.terminals()) continue;  // lines 8 to 10

      const double delay = std::max(matching_phase.run(usage, best), database_delay);  // line 26
      if (delay < best) {  // lines 27 to 29
        best = delay;
        database = site;
        matching_phase.write(assignment);
      }
    }
  }
  return certify(problem, best, database, assignment, control).value();
}

}  // namespace edgealloc
