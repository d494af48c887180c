// One threshold of the search for servers and sites: is there a pick that serves everyone within
// it?
//
// The terminals stay a flow, and only the picks are an integer program. Its rows are found as they
// are needed: a pick that meets all rows so far is tested, and if it fails, its cuts add rows that
// rule it out. There are finitely many picks, so this ends with one that passes, or with a program
// that has no solution. The cuts are then the proof.
//
// Outliers make cuts weak: each may claim them all, so it can take very many to rule out every way
// of leaving some groups out. A group that a pick strands therefore also gets an optional row, and
// those that are violated must together stay within the outliers.
//
// A pick that must survive is also tested without each of its servers. That lets every device move,
// so it is necessary and not enough; the caller has the last word.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "siting/program.hpp"

namespace edgealloc {

class Trial {
 public:
  // Reads all the delays, once; no later call does. Throws BadDelay, and what `control` throws.
  Trial(const Problem& problem, double threshold, const Needs& needs, Control& control);

  const Options& options() const { return options_; }
  const Groups& groups() const { return flow_.groups(); }
  std::span<const Row> rows() const { return program_.rows(); }

  // Whether the pick serves everyone. If not, the rows now rule out its usage servers, and do so
  // without the optional ones if `by_cuts` is set.
  bool test(const Pick& pick, bool by_cuts);

  // For a pick that passes here, but fails a stricter test on the terminals that reach only these
  // servers: rules out every pick that has no more of them.
  void refute(const Pick& pick, std::span<const Server> servers);

  // Looks for a pick that passes, by at most so many swaps from `start`.
  std::optional<Pick> search(const Pick& start, const Rules& rules, Count steps);

  // The cuts so far, and unless `by_cuts` is set the servers of the optional rows. Each also has
  // the servers that are of no use to anyone.
  Masks proof(bool by_cuts) const;

 private:
  bool add(const Cut& cut, Mask open);
  bool serves_after_each_loss(const ServerSet& open);
  bool add_stranded(Mask open);

  Control& control_;
  Options options_;
  Flow flow_;
  Program program_;
  std::set<std::vector<Word>> cuts_;
  std::vector<bool> has_row_;  // for each group, an optional one
};

}  // namespace edgealloc
