#include "rebalance/rebalance.hpp"

#include <tuple>

#include "delays/subset.hpp"
#include "rebalance/stays.hpp"
#include "threshold/threshold.hpp"
#include "transport/least_mean.hpp"

namespace edgealloc {
namespace {

// Deals the stays of the kinds to the rows, and then places the devices that are left.
class Dealing {
 public:
  Dealing(const Problem& problem, std::span<Server> assignment, Control& control)
      : problem_(problem), assignment_(assignment), control_(control), load_(problem.servers()) {}

  // Of one kind, the first rows stay.
  void keep(const Running& running, const Kinds& kinds, std::vector<Count> at_home) {
    std::ranges::fill(assignment_, kNoServer);
    const Weights demand = problem_.weights();
    const Group* kind = kinds.of_holding.data();
    Terminal last_row = -1;
    for_each_holding(problem_, running, control_, [&](const Holding& holding) {
      const auto [row, home, devices] = std::tie(holding.row, holding.home, holding.devices);
      const Count staying = std::min(devices, at_home[*kind]);
      at_home[*kind++] -= staying;
      if (staying > 0) load_[home] += staying;
      if (row != last_row) {
        if (staying == demand[row]) assignment_[row] = home;
        if (assignment_[row] != kNoServer) return;  // whole, so no later holding has any stay
        movers_.push_back(last_row = row), left_.push_back(demand[row]);
      }
      if (staying == 0) return;
      splits_.push_back({row, home, staying});
      if ((left_.back() -= staying) == 0) movers_.pop_back(), left_.pop_back();
    });
  }

  void place_the_rest(const Within& within) {
    if (movers_.empty()) return;
    std::vector<Count> spare(problem_.servers());
    std::ranges::transform(problem_.capacity, load_, spare.begin(), std::minus());
    const Subset delays(*problem_.delays, movers_);
    Problem rest = problem_.with(spare);
    rest.delays = &delays;
    if (!problem_.demand.empty()) rest = rest.with_demand(left_);
    Buffer<Server> homes(movers_.size());
    const Placement placement = place_for_least_mean(rest, within, homes, control_);

    std::ranges::transform(load_, placement.load, load_.begin(), std::plus());
    for (const auto& [k, server, devices] : placement.splits) {
      splits_.push_back({movers_[k], server, devices});
      left_[k] = 0;
    }
    for_each_index({0, 0, rest.rows()}, control_, [&](Terminal k) {
      if (left_[k] == problem_.weights()[movers_[k]]) {
        assignment_[movers_[k]] = homes[k];
      } else if (left_[k] > 0) {
        splits_.push_back({movers_[k], homes[k], left_[k]});
      }
    });
  }

  // A row with parts takes no part in cycles, as shifting its devices may cost moves either way.
  void finish(const Running& running, Allocation& allocation) {
    const auto with_parts =
        std::stable_partition(splits_.begin(), splits_.end(), [&](const Split& split) {
          return !std::ranges::binary_search(running.parts, split.row, {}, &Split::row);
        });
    std::vector<Split> splits =
        untangled({splits_.begin(), with_parts}, problem_.servers(), control_);
    splits.insert(splits.end(), with_parts, splits_.end());
    allocation.splits = assign_most(std::move(splits), assignment_);
    allocation.load = std::move(load_);
  }

 private:
  const Problem& problem_;
  std::span<Server> assignment_;
  Control& control_;
  std::vector<Count> load_;
  std::vector<Split> splits_;     // of the rows that are not whole on one server
  std::vector<Terminal> movers_;  // the rows that did not stay whole,
  std::vector<Count> left_;       // and how many of their devices need a place
};

}  // namespace

Rebalanced rebalance(const Problem& problem, const Running& running, std::optional<double> target,
                     std::span<Server> assignment, Control& control) {
  ThresholdMethod method(problem, assignment, control);
  const double optimum = method.delay(), limit = std::min(target.value_or(optimum), kLargestDelay);
  const std::vector<Server> sites = method.sites_not_refuted(limit);
  Allocation allocation = method.leave();
  if (limit < optimum) {
    allocation.delay = kForbidden;
    return {optimum, std::move(allocation)};
  }

  Dealing dealing(problem, assignment, control);
  if (problem.terminals() == 0) {
    std::ranges::fill(assignment, kNoServer);
    allocation.database =
        std::ranges::binary_search(sites, running.database) ? running.database : sites.front();
  } else {
    const Kinds kinds(problem, running, limit, control);
    Stays stays = most_stays(problem, kinds, sites, running.database, limit, control);
    allocation.database = stays.site;
    dealing.keep(running, kinds, std::move(stays.at_home));
    dealing.place_the_rest({limit, {stays.site}, stays.unserved});
  }
  dealing.finish(running, allocation);

  if (limit == optimum) {
    measure(problem, assignment, allocation, control);
  } else {
    allocation.max_database_delay = database_delay(problem, allocation);
    allocation.max_terminal_delay = terminal_delay(problem, assignment, allocation.splits, control);
    allocation.delay = std::max(allocation.max_database_delay, allocation.max_terminal_delay);
  }
  return {optimum, std::move(allocation)};
}

}  // namespace edgealloc
