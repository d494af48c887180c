// Where a transport starts: all that one priced pass tells.
#pragma once

#include <span>
#include <vector>

#include "transport/floors.hpp"
#include "transport/ranking.hpp"

namespace edgealloc {

struct Opening {
  Ranking ranking;
  Floors floors;
  std::vector<Count> load;
  Terminal dearest;  // a row with the largest cost,
  double its_cost;   // which is this
};

// Writes each row's server into `home`.
Opening open_at(const Prices& prices, const Market& market, std::span<Server> home,
                Control& control);

}  // namespace edgealloc
