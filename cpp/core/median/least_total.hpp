// The search for the least total delay, from a problem to a pick and a bound.
#pragma once

#include <optional>

#include "median/tree.hpp"
#include "threshold/sample.hpp"

namespace edgealloc {

class LeastTotal {
 public:
  // Among the picks that serve all but the problem's outliers within the limit, as `start` does.
  // The outliers all go unserved, and some device must be left. Without a gap, the search spends a
  // fixed effort, and takes a sample of many terminals. With one, it ends early only if it is given
  // an effort.
  LeastTotal(const Problem& problem, double limit, Needs needs, Rules rules, Pick start,
             std::optional<double> gap, std::optional<Count> effort = {});

  // If this throws, what follows is still good. Throws BadDelay, and what `control` throws. Here
  // the examiner gives a mean, and not a total.
  void run(Control& control, const Examiner& examiner = {});

  const Problem& problem() const { return problem_; }
  const Pick& pick() const { return tree_ ? tree_->incumbent().pick() : start_; }
  double mean() const;        // of the pick; of a sample, if one is taken
  double mean_bound() const;  // kForbidden if no pick has a lower mean than this one

  // After a run on a list of some servers: a bound on the mean of any `most` of them all.
  double mean_bound_among(const Delays& all, std::span<const Server> listed, Count most,
                          Control& control) const;

 private:
  double mean_of(double total) const;

  const Problem& problem_;
  const double limit_;
  const Needs needs_;
  const Rules rules_;
  const Pick start_;
  const std::optional<double> gap_;
  const Count effort_;
  std::optional<Trial> trial_;
  std::optional<Sample> sample_;
  std::optional<Table> table_;
  std::optional<Tree> tree_;
  double bound_of_whole_ = 0;
};

}  // namespace edgealloc
