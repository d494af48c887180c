// Weighted selection in expected linear time.
#pragma once

#include <span>

#include "base/control.hpp"

namespace edgealloc {

struct Weighted {
  double value;
  Count weight;
};

// The least value such that the items up to it weigh `need` or more, for need > 0; kForbidden if
// all of them weigh less. Overwrites the items.
double select(std::span<Weighted> items, Count need, Control& control);

}  // namespace edgealloc
