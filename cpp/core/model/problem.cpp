#include "model/problem.hpp"

#include <algorithm>
#include <stdexcept>

#include "delays/matrix.hpp"

namespace edgealloc {

ServerSet Problem::usage(Server site, double threshold) const {
  const double* delay = backbone(site);
  return ServerSet::where(servers(),
                          [&](Server i) { return delay[i] <= threshold && capacity[i] > 0; });
}

Count Problem::slots(Mask servers) const {
  Count total = 0;
  for_each_server(servers, [&](Server i) { total += capacity[i]; });
  return total;
}

void Problem::check(Control& control) const {
  const auto require = [](bool holds, const char* otherwise) {
    if (!holds) throw std::invalid_argument(otherwise);
  };
  const std::size_t m = servers();
  require(server_delay.size() == m * m && capacity.size() == m, "the shapes do not agree");
  require(std::ranges::all_of(capacity, [](Count c) { return c >= 0 && c <= kMaxTerminals; }),
          "a capacity is out of range");
  require(!sites.empty() && std::ranges::is_sorted(sites) && sites.front() >= 0 &&
              sites.back() < servers(),
          "the database sites are out of range");
  require(outliers >= 0 && outliers <= kMaxTerminals, "the number of outliers is out of range");
  try {  // only the sites' rows are ever read
    Matrix(sites.back() - sites.front() + 1, servers(), backbone(sites.front())).check(control);
  } catch (const BadDelay&) {
    require(false, "server_delay holds a negative delay or NaN");
  }
}

}  // namespace edgealloc
