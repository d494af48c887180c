// The set cover of a few terminals at one threshold, on the candidates that are not dominated.
//
// One candidate dominates another if it reaches all the same of these terminals, and costs no more.
#pragma once

#include <vector>

#include "siting/program.hpp"
#include "siting/quotas.hpp"

namespace edgealloc {

struct Cover {
  // `delays` has a row for each terminal, and there is at least one server.
  Cover(std::span<const std::vector<double>> delays, double threshold, const Quotas& quotas,
        Control& control);

  std::vector<Row> rows;
  std::vector<Server> servers;        // that the variables stand for
  std::vector<Variable> variable_of;  // for each server, one that dominates it; -1 if it is no use
};

}  // namespace edgealloc
