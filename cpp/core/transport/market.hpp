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

  // Writes those of `count` rows from `first` that have units, and returns how many. The others
  // take no part, and need no server within the limit.
  int list_rows(Terminal first, int count, Terminal* out) const {
    if (demand.empty()) {
      std::iota(out, out + count, first);
      return count;
    }
    int listed = 0;
    for (Terminal row = first; row < first + count; ++row) {
      out[listed] = row;
      listed += demand[row] > 0;
    }
    return listed;
  }
};

inline constexpr double kLargestCost = 0x1p900;  // so that no sum of costs overflows

}  // namespace edgealloc
