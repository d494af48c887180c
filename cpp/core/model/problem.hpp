// What is to be solved. A Problem is a view: it owns none of its data.
#pragma once

#include <span>

#include "base/masks.hpp"
#include "delays/delays.hpp"

namespace edgealloc {

struct Problem {
  const Delays* delays;
  std::span<const double> server_delay;  // row j: from a database on j to each server
  std::span<const Count> capacity;       // each at most kMaxDevices
  std::span<const Server> sites;         // where the database may go, ascending
  Count outliers = 0;                    // how many devices may go unserved
  Count weight = 1;  // how many devices a sampled row stands for, and any row if there is no demand
  std::span<const Count> demand = {};  // each row's devices; a row with none constrains nothing
  Count total_demand = 0;              // at most kMaxDevices

  Server servers() const { return delays->servers(); }
  Terminal rows() const { return delays->terminals(); }

  // Each device counts as a terminal of its own, with the delays of its row.
  Count terminals() const { return demand.empty() ? rows() * weight : total_demand; }
  Weights weights(Terminal first = 0) const {
    return demand.empty() ? Weights{&weight, 0} : Weights{&demand[first], 1};
  }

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

  // The same problem with these devices on its rows, or one each if there are none.
  Problem with_demand(std::span<const Count> devices) const;

  // Throws std::invalid_argument unless the fields fit together. Leaves the terminals' delays to
  // the first pass over them.
  void check(Control& control) const;
};

}  // namespace edgealloc
