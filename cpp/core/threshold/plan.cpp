#include "threshold/plan.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <utility>

#include "threshold/sample.hpp"

namespace edgealloc {
namespace {

constexpr int kScoutedSites = 3;
constexpr int kFarthestDelays = 4;
constexpr Server kFewServers = 64;  // with more, a pass that picks one delay a row costs little

bool few_masks(const Problem& problem, const Sizes& sizes) {
  return problem.servers() <= sizes.always_group_up_to && problem.rows() > sizes.too_few_to_group;
}

// The share of the rows that are alone with their masks estimates how often a further row would
// start a new group (Good and Turing).
bool masks_repeat(const Problem& sample, Band band, std::span<Group> scratch, Control& control) {
  if (sample.servers() <= control.sizes.always_group_up_to) return true;
  Roster roster(sample, scratch, true, control);
  roster.scan(band);
  Count alone = 0;
  for (Group g = 0; g < roster.groups().size(); ++g) alone += roster.rows_in(g) == 1;
  return 2 * alone < sample.rows();
}

// The optimum is the exit of a certain rank from the cut that decides it. In a sample that rank
// is off by a binomial error, so the exits some deviations to either side enclose the true one.
Plan plan_around(const Problem& sample, Server site, const ServerSet& full, double proven,
                 Control& control) {
  std::vector<Terminal> all(sample.rows());
  std::iota(all.begin(), all.end(), 0);
  Exits exits(sample, site, full, control);
  exits.read(std::move(all));

  const Count room = sample.slots(full) + sample.outliers;
  const auto exit_at = [&](double deviations) {
    return std::min(exits.largest(shifted_room(sample, room, deviations)), kLargestDelay);
  };
  // The proof needs a test that fails, and so one under the optimum, unless that is proven already.
  const auto low_at = [&](double deviations) {
    return std::max(proven, just_below(exit_at(deviations)));
  };
  const double low = low_at(kDeviations);
  return {{low, std::max(low, exit_at(-kDeviations))}, true, {low_at(3 * kDeviations)}};
}

// Where the backbone decides, the largest terminal delay in use is still to be found. A band that
// holds only the last few delays within the optimum marks the rows that may have it.
double low_end_for_farthest(const Problem& sample, Server site, double optimum, Control& control) {
  const ServerSet usage = sample.usage(site, optimum);
  std::priority_queue<double, std::vector<double>, std::greater<>> largest;
  for (int k = 0; k < kFarthestDelays; ++k) largest.push(0);
  const std::vector<Terminal> rows = sample_rows(sample.rows(), 1 + sample.rows() / 4096);
  sample.delays->for_each_row(rows, {0, 0, std::ssize(rows)}, control,
                              [&](Count, const double* row) {
                                for_each_server(usage, [&](Server i) {
                                  if (!((row[i] > largest.top()) & (row[i] <= optimum))) return;
                                  largest.pop();
                                  largest.push(row[i]);
                                });
                              });
  return largest.top() > 0 ? just_below(largest.top()) : optimum;
}

// Raises the bounds by the most remote of a few rows, so that the first scan strands few others.
void scout(const Problem& problem, Bounds& bounds, Control& control) {
  const Count rows = control.sizes.scout_rows;
  if (problem.outliers > 0 || problem.rows() < 2 * rows) return;
  std::vector<Terminal> few = sample_rows(problem.rows(), problem.rows() / rows);
  std::erase_if(few, [weights = problem.weights()](Terminal t) { return weights[t] == 0; });
  for (int round = 0; round < kScoutedSites && !few.empty(); ++round) {
    const Server site = bounds.least();
    Exits exits(problem, site, ServerSet(problem.servers()), control);
    exits.read(few);
    std::vector<double> remote = problem.delays->row(exits.worst());
    // It is for the scan to report the first bad delay.
    if (!std::ranges::all_of(remote, [](double delay) { return delay >= 0; })) return;
    bounds.cover(std::move(remote));
    if (bounds.least(site) == site) return;
  }
}

}  // namespace

Plan plain_plan(const Problem& problem, const Bounds& bounds, const Sizes& sizes) {
  const double low = std::min(bounds[bounds.least()], kLargestDelay);
  return {{low, low}, few_masks(problem, sizes), {}};
}

bool worth_grouping(const Problem& problem, double threshold, Control& control) {
  const Count stride = Sample::stride_for(problem, control.sizes);
  if (stride == 0 || few_masks(problem, control.sizes)) return few_masks(problem, control.sizes);
  const Sample sample(problem, stride, control);
  Buffer<Group> scratch(sample.problem().rows());
  return masks_repeat(sample.problem(), {threshold, threshold}, scratch, control);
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
    // Where the deciding cut's exits have a gap, an earlier cut may give a better low end.
    plan.band.low =
        std::clamp(just_below(search.likely_bound(site)), plan.band.low, plan.band.high);
    const bool backbone_decides =
        std::count(sample.backbone(site), sample.backbone(site + 1), plan.band.low) > 0;
    if (plan.band.empty() && backbone_decides && sample.servers() <= kFewServers &&
        masks_repeat(sample, plan.band, scratch, control)) {
      plan.band.low = low_end_for_farthest(sample, site, plan.band.high, control);
    }
    // Where large cuts refute the other sites, each would be read whole if there were no band.
    if (plan.band.empty()) plan.band.high = std::max(plan.band.high, search.large_cut_bound());
  }
  plan.likely_site = site;
  plan.grouped = masks_repeat(sample, plan.band, scratch, control);
  return plan;
}

Plan make_plan(const Problem& problem, Bounds& bounds, Control& control) {
  const Count stride = Sample::stride_for(problem, control.sizes);
  const StageTimer timer(control.profile, Stage::sample);
  const Unprofiled unprofiled(control);
  if (stride == 0) {
    scout(problem, bounds, control);
    return plain_plan(problem, bounds, control.sizes);
  }
  Plan plan = plan_from_sample(Sample(problem, stride, control).problem(), bounds, control);
  // A band across one of those ends would leave all the equal delays to be read one by one.
  if (const auto distinct = problem.delays->distinct_within()) {
    if (plan.band.low < distinct->high && plan.band.high > distinct->low) {
      plan.band = {std::max(plan.band.low, distinct->low),
                   std::min(plan.band.high, distinct->high)};
    }
  }
  return plan;
}

}  // namespace edgealloc
