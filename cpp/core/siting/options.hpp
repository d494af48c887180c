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

// What a pick must do, beside serving everyone.
struct Needs {
  Count databases;        // at most
  bool survives = false;  // whether it must still serve everyone without any one of its servers
  int feeds = 1;          // how many sites a server needs, unless it holds a copy itself
  std::vector<Server> fed = {};  // are open and need those sites, even if they are idle
};

struct Pick {
  std::vector<Server> servers;
  std::vector<Server> sites;
};

using Variable = std::int32_t;

struct Options {
  Options(const Problem& problem, double threshold, const Needs& needs, Control& control);

  Variable variables() const {
    return servers + (choosing ? static_cast<Variable>(sites.size()) : 0);
  }

  // The variables of the pick's useful servers, and of sites that do as well as its own.
  std::vector<Variable> variables_of(const Pick& pick) const;
  Pick pick_of(std::span<const Variable> chosen) const;

  // What the k-th site counts toward the feeds that a server needs.
  int weight(std::size_t k, Server i) const {
    return !contains(feeds[k], i) ? 0 : sites[k] == i ? needs.feeds : 1;
  }

  ServerSet fed(std::span<const Server> copies) const;

  // The pick's servers that its sites feed.
  ServerSet usage(const Pick& pick) const;

  const Problem& problem;
  double threshold;
  Server servers;
  Needs needs;
  std::vector<Server> sites;     // but for those that one other can replace
  std::vector<ServerSet> feeds;  // the usage servers of each
  ServerSet useful;              // those that all the sites together feed
  bool choosing;                 // else every site gets a copy, and they need no variables
};

}  // namespace edgealloc
