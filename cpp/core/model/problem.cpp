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
  for_each_server(servers, [&](Server i) { total = add_slots(total, capacity[i]); });
  return total;
}

Problem Problem::with_demand(std::span<const Count> devices) const {
  Problem variant = *this;
  variant.demand = devices;
  // Runs so short that they cannot overflow, unless a number is out of range, as `bits` shows.
  Count total = 0;
  for (std::size_t first = 0; first < devices.size(); first += 256) {
    Word sum = 0, bits = 0;
    for (const Count count :
         devices.subspan(first, std::min<std::size_t>(256, devices.size() - first))) {
      sum += count, bits |= count;
    }
    total = add_slots(total, bits < 2 * kMaxDevices ? sum : 2 * kMaxDevices);
  }
  variant.total_demand = total;
  return variant;
}

void Problem::check(Control& control) const {
  const auto require = [](bool holds, const char* otherwise) {
    if (!holds) throw std::invalid_argument(otherwise);
  };
  const std::size_t m = servers();
  require(server_delay.size() == m * m && capacity.size() == m, "the shapes do not agree");
  require(std::ranges::all_of(capacity, [](Count c) { return c >= 0 && c <= kMaxDevices; }),
          "a capacity is out of range");
  require(!sites.empty() && std::ranges::is_sorted(sites) && sites.front() >= 0 &&
              sites.back() < servers(),
          "the database sites are out of range");
  require(outliers >= 0 && outliers <= kMaxDevices, "the number of outliers is out of range");
  require(demand.empty() || (std::ssize(demand) == rows() && total_demand <= kMaxDevices),
          "the demand is out of range");
  try {  // only the sites' rows are ever read
    Matrix(sites.back() - sites.front() + 1, servers(), backbone(sites.front())).check(control);
  } catch (const BadDelay&) {
    require(false, "server_delay holds a negative delay or NaN");
  }
}

}  // namespace edgealloc
