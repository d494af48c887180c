// Seeded instances of the same kinds as those in bench/families.py.
#pragma once

#include <string_view>
#include <vector>

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace edgealloc {

struct Instance {
  Buffer<double> terminal_delay;  // one row after another
  std::vector<double> server_delay;
  std::vector<Count> capacity;
};

// `family` is uniform, noisy, random, towns, corner, cities or ring.
Instance make_instance(std::string_view family, Count terminals, Count servers, double load,
                       unsigned seed);

}  // namespace edgealloc
