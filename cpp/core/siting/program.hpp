// The integer program at one threshold: rows over the variables of Options, with small whole
// numbers. Every rounding admits more picks and hides none, so a program without a solution
// refutes the threshold.
#pragma once

#include <vector>

#include "siting/cuts.hpp"

namespace edgealloc {

// The sum of the terms of the chosen variables is at least the need.
struct Row {
  struct Term {
    Variable variable;
    std::int32_t factor;
  };

  bool is_optional() const { return devices > 0; }

  // For a row on servers alone.
  bool is_met_by(Mask open) const {
    Count sum = 0;
    for (const auto [i, factor] : terms) sum += contains(open, i) ? factor : 0;
    return sum >= need;
  }

  std::vector<Term> terms;
  Count need;
  Count devices = 0;   // if there are any, the row may be violated, and then they go unserved
  bool again = false;  // whether those are the same devices as of the row before
};

class Program {
 public:
  // Starts with the rows by which an open server needs sites that feed it.
  explicit Program(const Options& options);

  const std::vector<Row>& rows() const { return rows_; }

  // Adds the rows that follow from a cut with a need. Returns whether they rule out these servers.
  bool add(const Cut& cut, Mask open);

  // The same for the loss of one of its servers.
  bool add_without(Server lost, Cut cut, Mask open);

  // Adds the row of devices that reach just these servers, and are few enough to be outliers.
  void add_optional(Mask servers, Count devices);

  // One more of these servers must open. This row needs no rounding.
  void exclude(const ServerSet& servers, Mask open);

 private:
  void add_rounded(Variable first, std::span<const Count> slots, Count need, bool one_is_lost);
  bool is_ruled_out(Mask open, std::size_t first_row) const;

  const Options& options_;
  std::vector<Row> rows_;
};

}  // namespace edgealloc
