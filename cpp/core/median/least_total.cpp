#include "median/least_total.hpp"

#include "median/extension.hpp"

namespace edgealloc {
namespace {

// Without a gap, the search aims lower as its work grows: first at a proof, last at a fair plan.
struct Stage {
  double gap;
  Count effort;  // with that of the stages before
};
constexpr Stage kStages[] = {{0, 300'000'000}, {0.001, 3'000'000'000}, {0.03, 10'000'000'000}};

}  // namespace

LeastTotal::LeastTotal(const Problem& problem, double limit, Needs needs, Rules rules, Pick start,
                       std::optional<double> gap, std::optional<Count> effort)
    : problem_(problem),
      limit_(limit),
      needs_(std::move(needs)),
      rules_(std::move(rules)),
      start_(std::move(start)),
      gap_(gap),
      effort_(effort.value_or(std::numeric_limits<Count>::max())) {}

void LeastTotal::run(Control& control, const Examiner& examiner) {
  trial_.emplace(problem_, limit_, needs_, control);
  if (const Count stride = problem_.rows() / control.sizes.rows_to_choose_by; !gap_ && stride > 1) {
    sample_.emplace(problem_, stride, control);
  }
  table_.emplace(sample_ ? sample_->problem() : problem_, limit_, sample_.has_value(), control);
  Examiner of_total;
  if (examiner) {
    of_total = [this, examiner](const Pick& pick) {
      const double total = examiner(pick) / mean_of(1);
      return table_->is_whole() && !sample_ ? std::round(total) : total;
    };
  }
  tree_.emplace(*table_, *trial_, rules_, start_, of_total, control);
  if (gap_) return tree_->search(*gap_, effort_);
  for (const auto [gap, effort] : kStages) tree_->search(gap, effort);
  if (sample_)
    bound_of_whole_ = extended_bound(problem_, *trial_, rules_, *table_, *tree_, control);
}

double LeastTotal::mean() const { return tree_ ? mean_of(tree_->incumbent().total()) : kForbidden; }

double LeastTotal::mean_bound() const {
  if (!tree_) return 0;
  if (sample_) return mean_of(bound_of_whole_);
  const double bound = tree_->bound();
  return bound == tree_->incumbent().total() ? kForbidden : mean_of(bound);
}

double LeastTotal::mean_bound_among(const Delays& all, std::span<const Server> listed, Count most,
                                    Control& control) const {
  if (!tree_ || tree_->root_prices().terminals.empty()) return 0;
  return mean_of(bound_among_all(all, listed, most, problem_, *table_, *tree_, control));
}

double LeastTotal::mean_of(double total) const {
  return total / static_cast<double>(problem_.terminals() - problem_.outliers) / table_->scale();
}

}  // namespace edgealloc
