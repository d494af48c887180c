// The least total of one set of open servers.
#pragma once

#include <vector>

#include "median/table.hpp"
#include "transport/market.hpp"

namespace edgealloc {

// For each row, its two cheapest columns with their prices added.
struct Nearest {
  Nearest(const Table& table, std::span<const Server> columns, std::span<const double> prices);

  std::vector<double> first, second;
  std::vector<double> place;  // of the first among the columns
};

struct Appraisal {
  double total = kForbidden;    // if the devices do not fit
  std::vector<Server> columns;  // the servers, ascending, and then those that are always open
  Prices prices;                // of a slot on each
};

class Appraiser {
 public:
  Appraiser(const Table& table, Control& control);

  // Where capacity binds, the transport starts from the price that each server last had.
  Appraisal appraise(std::vector<Server> servers);

  Count work() const { return work_; }

 private:
  void transport(Appraisal& appraisal, std::vector<Server>& homes);

  const Table& table_;
  Control& control_;
  Prices prices_;
  Count work_ = 0;
};

}  // namespace edgealloc
