// Finding good prices for the relaxation, by a primal-dual method on its linear program.
//
// Subgradient steps alone stall here: near-equal servers take turns as the best, and remote
// terminals need huge prices. So each variable has a share from 0 to 1, which moves a little toward
// those that are worth most. Each open column likewise takes a share of each terminal. A price then
// moves by how far these shares break its constraint, and by the latest change of that, which damps
// the swings (Chambolle and Pock). It moves in proportion to its size, so it can grow fast.
//
// The method only steers. Every bound is the relaxation's own, and holds for any prices.
#pragma once

#include <vector>

#include "median/relaxation.hpp"

namespace edgealloc {

// Where an ascent stands, for another to go on from.
struct Foothold {
  Multipliers prices;
  std::vector<double> shares;  // of each variable
};

class Ascent {
 public:
  // `least` is a small price for a device, so that a price of 0 can move too.
  Ascent(const Table& table, Relaxation& relaxation, Foothold start, double least);

  // Takes so many steps, or fewer if the bound reaches `enough`.
  void climb(const Fixings& fixings, std::span<const Row> rows, double enough, int steps);

  const Foothold& foothold() const { return at_; }
  const Response& best() const { return best_; }  // of the last climb
  Count work() const { return work_; }

 private:
  void move_shares(int kind);
  void move_tolls_and_terminal_prices();
  void begin_taking(Server column, const Customers& customers);
  void move_row_prices();

  const Table& table_;
  Relaxation& relaxation_;
  const double least_, least_of_row_;
  Foothold at_;
  Multipliers lack_;  // by how much the shares broke each constraint in the last step
  std::vector<std::vector<double>> taken_;  // by each column that has a share, of each terminal
  std::vector<double> ceilings_, served_, rivals_, agility_;
  std::array<double, Relaxation::kKinds> hurdles_{};  // the worth at which a share stays as it is
  Response now_, best_;
  bool has_begun_ = false;
  Count work_ = 0;
};

}  // namespace edgealloc
