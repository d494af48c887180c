// A transportation problem with at least one row, and few sinks. It owns only its capacities.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "delays/delays.hpp"

namespace edgealloc {

// One for each server, from 0 up; kForbidden closes a server.
using Prices = std::vector<double>;

struct Market {
  const Delays* costs;  // of placing one unit of a row on a server: delays, or anything else
  double limit;         // a greater cost is forbidden; at most kLargestCost
  std::vector<Count> capacity;
  std::span<const Count> demand = {};  // each row's units; one each if this is empty

  Terminal rows() const { return costs->terminals(); }
  Server servers() const { return costs->servers(); }

  Count units() const {
    return demand.empty() ? rows() : std::reduce(demand.begin(), demand.end());
  }
  Count units(std::span<const Terminal> some) const {
    if (demand.empty()) return std::ssize(some);
    Count sum = 0;
    for (const Terminal row : some) sum += demand[row];
    return sum;
  }
};

inline constexpr double kLargestCost = 0x1p900;  // so that no sum of costs overflows

}  // namespace edgealloc
