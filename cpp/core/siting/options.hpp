// What may be picked at one threshold, as 0/1 variables: first the servers, then the sites.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace edgealloc {

// The costs of the open servers add up to at most so much.
struct Limit {
  static constexpr Count kLargest = Count{1} << 61;  // of either

  std::vector<Count> costs;
  Count most;
};

// Which servers may be open: a count and a budget. A kept server costs nothing in either.
struct Rules {
  static constexpr int kMostLimits = 2;

  std::vector<Limit> limits;
};

struct Pick {
  std::vector<Server> servers;
  std::vector<Server> sites;
};

using Variable = std::int32_t;

struct Options {
  Options(const Problem& problem, double threshold, Count databases, Control& control);

  Variable variables() const {
    return servers + (choosing ? static_cast<Variable>(sites.size()) : 0);
  }

  // The variables of the pick's useful servers, and of sites that do as well as its own.
  std::vector<Variable> variables_of(const Pick& pick) const;
  Pick pick_of(std::span<const Variable> chosen) const;

  ServerSet fed(std::span<const Server> copies) const;

  // The pick's servers that one of its sites feeds.
  ServerSet usage(const Pick& pick) const;

  const Problem& problem;
  double threshold;
  Server servers;
  Count databases;
  std::vector<Server> sites;     // but for those that another offers all usage servers of
  std::vector<ServerSet> feeds;  // the usage servers of each
  ServerSet useful;              // those of any
  bool choosing;                 // else every site gets a copy, and they need no variables
};

}  // namespace edgealloc
