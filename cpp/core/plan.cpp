#include "plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "sample.hpp"

namespace edgealloc {
namespace {

constexpr double kDeviations = 3;        // half the band's width
constexpr Server kAlwaysGroupUpTo = 14;  // servers; so few have too few masks for any to be rare

// Keeps a sample's work out of the profile's counts.
class Unprofiled {
 public:
  explicit Unprofiled(Control& control)
      : control_(control), profile_(std::exchange(control.profile, nullptr)) {}
  Unprofiled(const Unprofiled&) = delete;
  ~Unprofiled() { control_.profile = profile_; }

 private:
  Control& control_;
  Profile* profile_;
};

// The share of the rows that are alone with their masks estimates how often a further row would
// start a new group (Good and Turing).
bool masks_repeat(const Problem& sample, Band band, std::span<Group> scratch, Control& control) {
  if (sample.servers() <= kAlwaysGroupUpTo) return true;
  Roster roster(sample, scratch, true, control);
  roster.scan(band);
  return 2 * std::ranges::count(roster.groups().count, sample.weight) < sample.rows();
}

// The optimum is the exit of a certain rank from the cut that decides it. In a sample that rank
// is off by a binomial error, so the exits some deviations to either side enclose the true one.
Plan plan_around(const Problem& sample, Server site, const ServerSet& full, double proven,
                 Control& control) {
  std::vector<Terminal> all(sample.rows());
  std::iota(all.begin(), all.end(), 0);
  Exits exits(sample, site, full, control);
  exits.read(std::move(all));

  const auto terminals = static_cast<double>(sample.terminals());
  const double room =
      std::min(static_cast<double>(sample.slots(full) + sample.outliers), terminals);
  const auto weight = static_cast<double>(sample.weight);
  const double deviation = std::sqrt(weight * room * (1 - room / terminals));
  const auto exit_at = [&](double deviations) {
    const double rank = std::clamp(room + deviations * deviation, 0.0, terminals - 1);
    return std::min(exits.largest(static_cast<Count>(rank)), kLargestDelay);
  };
  // The proof needs a test that fails, and so one under the optimum, unless that is proven already.
  const auto low_at = [&](double deviations) {
    return std::max(proven, just_below(exit_at(deviations)));
  };
  const double low = low_at(kDeviations);
  return {{low, std::max(low, exit_at(-kDeviations))}, true, {low_at(3 * kDeviations)}};
}

}  // namespace

Plan plain_plan(const Problem& problem, const Bounds& bounds) {
  const double low = std::min(bounds[bounds.least()], kLargestDelay);
  return {{low, low}, problem.servers() <= kAlwaysGroupUpTo, {}};
}

Plan plan_from_sample(const Problem& sample, Bounds& bounds, Control& control) {
  Bounds estimates = bounds;
  Buffer<Server> scratch(sample.rows());
  Search search(sample, estimates, make_plan(sample, estimates, control), scratch, control);
  const Server site = search.minimise();
  for (const std::vector<double>& delays : estimates.remote_terminals()) bounds.cover(delays);

  Plan plan{{kLargestDelay, kLargestDelay}, true, {}};
  if (site != kNoServer) {
    plan = plan_around(sample, site, estimates.proof(site, estimates[site]), bounds[site], control);
  }
  plan.grouped = masks_repeat(sample, plan.band, scratch, control);
  return plan;
}

Plan make_plan(const Problem& problem, Bounds& bounds, Control& control) {
  const Count stride = Sample::stride_for(problem);
  if (stride == 0) return plain_plan(problem, bounds);
  const StageTimer timer(control.profile, Stage::sample);
  const Unprofiled unprofiled(control);
  return plan_from_sample(Sample(problem, stride, control).problem(), bounds, control);
}

}  // namespace edgealloc
