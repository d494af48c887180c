#include "variants/sweep.hpp"

#include <algorithm>
#include <utility>

#include "threshold/plan.hpp"

namespace edgealloc {

Sweep::Sweep(const Problem& problem, Control& control)
    : capacity_(problem.capacity.begin(), problem.capacity.end()),
      variant_(problem.with(capacity_)),
      bounds_(variant_, control),
      group_of_(problem.rows()),
      search_(variant_, bounds_, make_plan(variant_, bounds_, control), group_of_, control),
      site_(search_.minimise()) {}

void Sweep::turn_to(std::span<const Count> capacity, std::vector<double> bounds) {
  std::ranges::copy(capacity, capacity_.begin());
  bounds_.assume(std::move(bounds));
}

bool Sweep::settle(double ceiling) {
  for (site_ = bounds_.least(site_); bounds_[site_] <= ceiling; site_ = bounds_.least(site_)) {
    if (!bounds_.count_slots(site_) && search_.places(site_, ceiling)) return true;
  }
  return false;
}

}  // namespace edgealloc
