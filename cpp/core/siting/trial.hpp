// One threshold of the search for servers and sites: is there a pick that serves everyone within
// it?
//
// The terminals stay a flow, and only the picks are an integer program. Its rows are found as they
// are needed: a pick that meets all rows so far is tested, and if it fails, its cuts add rows that
// rule it out. There are finitely many picks, so this ends with one that passes, or with a program
// that has no solution. The cuts are then the proof.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "siting/program.hpp"

namespace edgealloc {

class Trial {
 public:
  // Reads all the delays, once; no later call does. Throws BadDelay, and what `control` throws.
  Trial(const Problem& problem, double threshold, Count databases, Control& control);

  const Options& options() const { return options_; }
  std::span<const Row> rows() const { return program_.rows(); }

  // Adds the rows of a cut that is known from elsewhere. Any set of servers gives a true one.
  void learn(Mask servers);

  // Whether the pick serves everyone. If not, the rows now rule out its usage servers.
  bool test(const Pick& pick);

  // Looks for a pick that passes, by at most so many swaps from `start`.
  std::optional<Pick> search(const Pick& start, const Allowance& allowance, Count steps);

  // The cuts so far, each with the servers that are of no use to anyone.
  Masks cuts(bool only_crowded) const;

 private:
  bool add(const Cut& cut, Mask open);

  Control& control_;
  Options options_;
  Flow flow_;
  Program program_;
  std::map<std::vector<Word>, bool> cuts_;  // and whether each is crowded
};

}  // namespace edgealloc
