// A local search for a pick that meets all rows of the program. It proves nothing, and only spares
// the integer solver the thresholds that have one.
//
// Step. Take a violated row at random, and make the best of all swaps that bring in one of its
// variables. Rows that are still violated then gain weight, which leads out of local optima. What
// has just changed may not change back.
//
// One variable that leaves may not make room for a dearer one. Then those that lose least for their
// cost leave too, and a swap is charged for what it overspends.
//
// An optional row keeps the weight of its devices. If only such rows are violated, and have too
// many devices, the step takes the best of all swaps.
#pragma once

#include <vector>

#include "siting/program.hpp"
#include "siting/quotas.hpp"

namespace edgealloc {

class Swaps {
 public:
  // Starts from as many of `start` as the quotas have room for. The rows may grow. Only the useful
  // variables come in for the sake of optional rows.
  Swaps(const std::vector<Row>& rows, Quotas quotas, std::vector<Variable> useful, Count outliers,
        std::span<const Variable> start);

  // Takes steps until all rows so far are met, and returns whether they are.
  // Counts `steps` down, and stops at 0.
  bool satisfy(Count& steps, Control& control);

  const std::vector<Variable>& chosen() const { return chosen_; }

 private:
  static constexpr Variable kNone = -1;

  struct Entry {
    std::int32_t row;
    std::int32_t factor;
  };

  struct Standing {
    Count deficit = 0;  // the need less the sum
    bool optional = false;
    Count devices = 0;  // of an optional row
    double weight = 1;
    std::int32_t largest = 1;  // factor,
    double unit = 1;           // and one over it
    std::int32_t place = 0;    // among the violated
    std::vector<Row::Term> chosen;

    // With so much more deficit: the weight once, and again for each largest factor it is short.
    double cost(Count more) const {
      const Count lack = deficit + more;
      return lack > 0 ? weight * (1 + static_cast<double>(lack) * unit) : 0;
    }
  };

  struct Swap {
    Variable entering = kNone, leaving = kNone;
    double gain = -kForbidden;
  };

  void take_new_rows();
  bool is_satisfied() const { return violated_.empty() && unserved_ <= outliers_; }
  void step();
  void weigh_chosen();
  void trim();
  Swap best_with(Variable entering);
  double gain_of_flip(Variable variable) const;
  bool is_better(const Swap& one, const Swap& other) const;
  bool is_tabu(Variable variable) const { return frozen_until_[variable] > now_; }
  void flip(Variable variable);
  void set_deficit(std::int32_t row, Count deficit);
  std::size_t random_below(std::size_t end);

  const std::vector<Row>& rows_;
  const Quotas quotas_;
  const std::vector<Variable> useful_;
  const Count outliers_;
  std::vector<Variable> chosen_;
  Quotas::Amounts room_{};                      // at the start of a step,
  std::array<double, Quotas::kLimits> rate_{};  // and the least that a unit more of it would lose

  // For each variable.
  std::vector<std::uint8_t> is_chosen_;
  std::vector<std::vector<Entry>> entries_;
  std::vector<Count> frozen_until_;
  std::vector<double> alone_, in_swap_;  // a chosen one's gain from leaving

  std::vector<Standing> standings_;     // of each row
  std::vector<std::int32_t> violated_;  // but for the optional ones,
  Count unserved_ = 0;                  // whose devices are so many
  Count now_ = 0;
  Word random_ = 0;
};

}  // namespace edgealloc
