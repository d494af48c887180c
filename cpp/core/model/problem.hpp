// What is to be solved. A Problem is a view: it owns none of its data.
#pragma once

#include <span>

#include "base/masks.hpp"
#include "delays/delays.hpp"

namespace edgealloc {

struct Problem {
  const Delays* delays;
  std::span<const double> server_delay;  // row j: from a database on j to each server
  std::span<const Count> capacity;       // each at most kMaxTerminals
  std::span<const Server> sites;         // where the database may go, ascending
  Count outliers = 0;                    // how many terminals may go unserved
  Count weight = 1;                      // how many terminals a row stands for; above 1 in a sample

  Server servers() const { return delays->servers(); }
  Terminal rows() const { return delays->terminals(); }
  Count terminals() const { return rows() * weight; }

  const double* backbone(Server site) const {
    return server_delay.data() + static_cast<std::size_t>(site) * servers();
  }

  // The servers that can take a terminal within `threshold` of a database on `site`.
  ServerSet usage(Server site, double threshold) const;

  Count slots(Mask servers) const;

  // The same problem with other capacities.
  Problem with(std::span<const Count> other) const {
    Problem variant = *this;
    variant.capacity = other;
    return variant;
  }

  // Throws std::invalid_argument unless the fields fit together. Leaves the terminals' delays to
  // the first pass over them.
  void check(Control& control) const;
};

}  // namespace edgealloc
