// A local search for a pick that meets all rows of the program. It proves nothing, and only spares
// the integer solver the thresholds that have one.
//
// Step. Take a violated row at random. Choose a variable that helps it, and if that exceeds the
// allowance, give up the one of its kind that is missed least. Rows that are still violated then
// gain weight, which leads out of local optima. What has just changed may not change back.
#pragma once

#include <vector>

#include "siting/program.hpp"

namespace edgealloc {

class Swaps {
 public:
  // Starts from as many of these variables as the allowance has room for.
  Swaps(const Options& options, const Program& program, const Allowance& allowance,
        std::span<const Variable> start);

  // Takes steps until all rows that the program now has are met, and returns whether they are.
  // Counts `steps` down, and stops at 0.
  bool satisfy(Count& steps, Control& control);

  std::vector<Variable> chosen() const;

 private:
  static constexpr Variable kNone = -1;

  struct Kind {
    Count allowed;
    std::vector<Variable> chosen;
  };

  struct Entry {
    std::int32_t row;
    std::int32_t factor;
  };

  struct Standing {
    Count deficit;  // the need less the sum
    double weight;
    double unit;         // one over the largest factor
    std::int32_t place;  // among the violated
  };

  struct Change {
    Variable variable = kNone;
    double gain = -kForbidden;
  };

  void take_new_rows();
  void step();
  Change least_missed(const Kind& kind, Variable spared) const;
  double gain_of_flip(Variable variable) const;
  bool is_better(const Change& one, const Change& other) const;
  bool is_tabu(Variable variable) const { return frozen_until_[variable] > now_; }
  void flip(Variable variable);
  void set_deficit(std::int32_t row, Count deficit);
  std::size_t random_below(std::size_t end);

  const Program& program_;
  Kind kinds_[3];  // servers, kept servers and sites

  // For each variable.
  std::vector<std::uint8_t> kind_of_, is_chosen_;
  std::vector<std::vector<Entry>> entries_;
  std::vector<Count> frozen_until_;

  std::vector<Standing> standings_;  // of each row
  std::vector<std::int32_t> violated_;
  Count now_ = 0;
  Word random_ = 0;
};

}  // namespace edgealloc
