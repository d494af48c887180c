// The threshold method, from problem to allocation.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/allocation.hpp"
#include "threshold/search.hpp"

namespace edgealloc {

class ThresholdMethod {
 public:
  // Finds the optimum, and how few go unserved within it. The assignment's memory is working space
  // until deal() or leave(). Throws BadDelay, and what `control` throws.
  ThresholdMethod(const Problem& problem, std::span<Server> assignment, Control& control);
  ThresholdMethod(const ThresholdMethod&) = delete;

  // kForbidden if no allocation exists. Only deal() may then follow.
  double delay() const { return delay_; }
  Count unserved() const { return unserved_; }

  // Writes each terminal's server. This ends the method.
  Allocation deal();

  // The sites that do as well, but for those that another offers all usage servers of. Only leave()
  // may follow.
  std::vector<Server> rival_sites();

  // The sites that may reach this delay, for all that the search has proven.
  std::vector<Server> sites_not_refuted(double delay) const;

  // Ends the method with only the delay and the certificate, for another to place the terminals.
  Allocation leave();

 private:
  void serve_most();

  const Problem& problem_;
  std::span<Server> assignment_;
  Control& control_;
  Bounds bounds_;
  std::optional<Search> search_;
  Server site_;
  double delay_;
  Masks certificate_;
  Count unserved_ = 0;
};

inline Allocation solve_threshold(const Problem& problem, std::span<Server> assignment,
                                  Control& control) {
  return ThresholdMethod(problem, assignment, control).deal();
}

}  // namespace edgealloc
