// The least total over all picks, by branch and bound.
//
// A node is some fixings. Its bound is that of relaxation.hpp, raised from its parent's prices. It
// is dropped once that reaches the cutoff, which is the best total less the gap that is accepted. A
// variable whose regret would take it there is fixed. What the relaxation chooses most is mended
// until it serves everyone, which also finds the rows that it violates, and is then polished.
//
// Order. A node branches on a variable that the relaxation is undecided about, and on a site if it
// can: fractions of sites feed servers far apart, which leaves the bound low. The child that has
// the variable comes next, so that a dive ends in a pick. Then comes the node with the least bound.
//
// End. Each child has one free variable fewer, and a node that has none is appraised.
#pragma once

#include <memory>
#include <vector>

#include "median/ascent.hpp"
#include "median/incumbent.hpp"

namespace edgealloc {

class Tree {
 public:
  // A whole total below this is proven exactly, and any other to within a tolerance.
  static constexpr double kExactTotals = 0x1p32;

  // The trial is at the table's limit, and `start` passes it.
  Tree(const Table& table, Trial& trial, const Rules& rules, const Pick& start, Examiner examiner,
       Control& control);

  // Goes on until the best total is within the gap of the bound, or the work in all passes
  // `effort`. If it throws, the pick and the bound are still good.
  void search(double gap, Count effort);

  const Incumbent& incumbent() const { return incumbent_; }
  double bound() const;  // the best total, if that is the least within the tolerance
  const Multipliers& root_prices() const { return root_prices_; }

 private:
  struct Node {
    Fixings fixings;
    std::shared_ptr<const Foothold> foothold;
    double bound;
    int depth;
  };

  std::vector<Node> children_of(Node& node, Count effort);
  Foothold first_foothold();
  bool survives_ascent(Node& node, Count effort);
  Variable most_doubtful(const Node& node) const;
  bool is_done_with(Node& node);
  void fix_by_regret(const Response& response, Fixings& fixings);
  void try_rounding(std::span<const double> shares, const Fixings& fixings);
  double tolerance() const;
  double cutoff() const;
  bool discards(double bound);
  Count work() const { return relaxation_.work() + incumbent_.work() + work_; }

  const Table& table_;
  Trial& trial_;
  const Rules& rules_;
  const Quotas quotas_;
  Relaxation relaxation_;
  Incumbent incumbent_;
  Fixings candidates_;  // what the root has left
  std::vector<Node> open_;
  double gap_ = 0;
  double discarded_ = kForbidden;  // the least bound of all that has been dropped
  Multipliers root_prices_;
  Count work_ = 0;
  Count work_of_first_polish_ = 0;
};

}  // namespace edgealloc
