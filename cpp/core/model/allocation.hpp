// What every method returns, besides the assignment that it writes.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "model/problem.hpp"
#include "model/splits.hpp"

namespace edgealloc {

struct Allocation {
  Allocation(double optimum, Masks proof) : delay(optimum), certificate(std::move(proof)) {}

  // kForbidden if no allocation exists. The certificate then proves that, and the rest is unset.
  double delay;
  double max_terminal_delay = 0;
  double max_database_delay = 0;
  Server database = kNoServer;
  std::vector<Count> load;
  std::vector<Split>
      splits;         // as from assign_most(); every other row is whole where it is assigned
  Masks certificate;  // a set of servers for each database site; empty for other servers
};

// Rows such that every other row's delay to its server is at most `others`.
struct Farthest {
  std::vector<Terminal> rows;
  double others = kForbidden;
};

// Where each row is one device.
std::vector<Count> count_load(const Problem& problem, std::span<const Server> assignment,
                              Control& control);

// The largest delay from the database to a server with a load.
double database_delay(const Problem& problem, const Allocation& allocation);

// The largest delay from a row to a server that takes some of it.
double terminal_delay(const Problem& problem, std::span<const Server> assignment,
                      std::span<const Split> splits, Control& control,
                      const Farthest& farthest = {});

// Sets the two parts of an optimal allocation's delay from its other fields.
void measure(const Problem& problem, std::span<const Server> assignment, Allocation& allocation,
             Control& control, const Farthest& farthest = {});

}  // namespace edgealloc
