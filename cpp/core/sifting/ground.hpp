// What is to be covered, and from where.
#pragma once

#include <vector>

#include "delays/delays.hpp"

namespace edgealloc {

// A server's floor is under all its delays, so with a floor of kForbidden it is of no use.
struct Ground {
  const Delays& delays;
  std::vector<Terminal> terminals;  // those that have devices, ascending
  std::vector<double> floors;

  Server servers() const { return delays.servers(); }

  std::vector<double> row(Terminal terminal) const {
    std::vector<double> own = delays.row(terminal);
    for (Server i = 0; i < servers(); ++i) own[i] = std::max(own[i], floors[i]);
    return own;
  }
};

// For each of the ground's terminals, the place of a server in a list, and the delay to it.
struct Clusters {
  std::vector<Server> place;
  std::vector<double> delay;

  double radius() const { return delay.empty() ? 0 : std::ranges::max(delay); }

  // For each of so many places, the position of its farthest terminal, or -1 if it has none.
  std::vector<Count> farthest(std::size_t places) const;
};

// Each on the nearest of these servers, of which there is at least one.
Clusters nearest(const Ground& ground, std::span<const Server> servers, Control& control);

// Each on the server that now has its place.
Clusters moved(const Ground& ground, Clusters clusters, std::span<const Server> servers,
               Control& control);

// The radius if every server were open. Reads all the delays.
double least_radius(const Ground& ground, Control& control);

}  // namespace edgealloc
