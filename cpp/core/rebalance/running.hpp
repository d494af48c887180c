// A deployment that is running, told in the rows and servers of the problem as it is now.
#pragma once

#include <span>

#include "model/problem.hpp"
#include "model/splits.hpp"

namespace edgealloc {

struct Running {
  // Each row's server, or kNoServer. All of its devices run there, unless it has parts.
  std::span<const Server> home;
  // By row, the devices that run on each server. They may be more or fewer than the row now has.
  std::span<const Split> parts;
  Server database;  // or kNoServer
};

// Devices of one row that have the same tie to a server.
struct Holding {
  Terminal row;
  Server home;  // or kNoServer
  Count devices;
  bool running;       // else they are new, and would only like to join the others of their row
  bool is_part;       // whether the row has parts
  Count surplus = 0;  // how many devices the row's holdings have beyond its demand, all together
};

// Calls visit(holding) for each that has devices, by row.
template <class Visit>
void for_each_holding(const Problem& problem, const Running& running, Control& control,
                      Visit visit) {
  const Weights demand = problem.weights();
  auto part = running.parts.begin();
  for_each_index({0, 0, problem.rows()}, control, [&](Terminal t) {
    const auto first = part;
    Count held = 0;
    for (; part != running.parts.end() && part->row == t; ++part)
      held += std::min(part->devices, demand[t]);
    for (const Split& own : std::span(first, part)) {
      if (const Count devices = std::min(own.devices, demand[t]); devices > 0)
        visit(Holding{t, own.server, devices, true, true, std::max<Count>(held - demand[t], 0)});
    }
    const bool has_parts = first != part;
    if (held < demand[t])
      visit(Holding{t, running.home[t], demand[t] - held, !has_parts, has_parts});
  });
}

}  // namespace edgealloc
