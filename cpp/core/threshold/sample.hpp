// A small problem that resembles a large one.
#pragma once

#include <vector>

#include "delays/matrix.hpp"
#include "model/problem.hpp"

namespace edgealloc {

// One row from each run of `stride` rows, at a pseudo-random place so that no period in the input
// lines up with it.
std::vector<Terminal> sample_rows(Terminal rows, Count stride);

// Rows that stand for others, with the same devices in all.
struct Draw {
  std::vector<Terminal> rows;
  std::vector<Count> demand;
  Count weight;  // no row stands for more devices, unless they are its own
};

// About one row in `stride`, or fewer. A row with more than its share of the devices is taken as it
// is, and the others with a chance that is in proportion to theirs. They are drawn evenly along
// `order`, which has every row with devices, or along all rows if that is empty.
Draw draw_by_demand(std::span<const Count> demand, Count total, Count stride,
                    std::span<const Terminal> order, Control& control);

// A sample miscounts the terminals behind a cut by a binomial error. This is the cut's room, moved
// by so many standard deviations of that error, and kept under the number of terminals.
Count shifted_room(const Problem& sample, Count room, double deviations);
inline constexpr double kDeviations = 3;  // how far a sample is usually trusted

// A copy of one row in `stride`, standing for all terminals, with the same servers and capacities.
class Sample {
 public:
  // The stride that suits a problem, or 0 if a sample would not repay its cost.
  static Count stride_for(const Problem& whole, const Sizes& sizes);

  Sample(const Problem& whole, Count stride, Control& control);
  Sample(const Sample&) = delete;

  const Problem& problem() const { return problem_; }

 private:
  Draw draw_;
  Buffer<double> values_;
  Matrix delays_;
  Problem problem_;
};

}  // namespace edgealloc
