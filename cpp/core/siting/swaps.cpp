#include "siting/swaps.hpp"

#include <tuple>

namespace edgealloc {

Swaps::Swaps(const std::vector<Row>& rows, Quotas quotas, std::vector<Variable> useful,
             Count outliers, std::span<const Variable> start)
    : rows_(rows),
      quotas_(std::move(quotas)),
      useful_(std::move(useful)),
      outliers_(outliers),
      is_chosen_(quotas_.variables()),
      entries_(quotas_.variables()),
      frozen_until_(quotas_.variables()),
      alone_(quotas_.variables()),
      in_swap_(quotas_.variables()) {
  take_new_rows();
  for (const Variable variable : start) {
    if (!is_chosen_[variable]) flip(variable);
  }
  trim();
}

bool Swaps::satisfy(Count& steps, Control& control) {
  take_new_rows();
  for (; !is_satisfied() && steps > 0; --steps) {
    if (steps % 16 == 0) control.check();
    step();
  }
  return is_satisfied();
}

void Swaps::take_new_rows() {
  for (const Row& row : std::span(rows_).subspan(standings_.size())) {
    const auto number = static_cast<std::int32_t>(standings_.size());
    Standing& own = standings_.emplace_back();
    Count deficit = row.need;
    for (const auto [variable, factor] : row.terms) {
      entries_[variable].push_back({number, factor});
      own.largest = std::max(own.largest, factor);
      if (is_chosen_[variable]) own.chosen.push_back({variable, factor}), deficit -= factor;
    }
    own.unit = 1.0 / own.largest;
    own.optional = row.is_optional(), own.devices = row.again ? 0 : row.devices;
    if (own.optional)
      own.weight = static_cast<double>(row.devices) / static_cast<double>(outliers_);
    set_deficit(number, deficit);
  }
}

void Swaps::step() {
  ++now_;
  weigh_chosen();
  Swap best;
  const auto consider = [&](Variable variable, bool entering) {
    if (is_chosen_[variable] == entering || is_tabu(variable)) return;
    const Swap swap = entering ? best_with(variable) : Swap{kNone, variable, alone_[variable]};
    if (is_better(swap, best)) best = swap;
  };
  const std::size_t tenures = violated_.empty() ? 6 : 2;
  if (violated_.empty()) {
    for (const Variable variable : useful_) consider(variable, true);
  } else {
    const Row& row = rows_[violated_[random_below(violated_.size())]];
    for (const auto [variable, factor] : row.terms) consider(variable, factor > 0);
  }
  for (const Variable variable : {best.entering, best.leaving}) {
    if (variable == kNone) continue;
    flip(variable);
    frozen_until_[variable] = now_ + 2 + static_cast<Count>(random_below(tenures));
  }
  trim();
  for (const std::int32_t violated : violated_) ++standings_[violated].weight;
}

void Swaps::weigh_chosen() {
  room_ = quotas_.room_beside(chosen_);
  rate_.fill(kForbidden);
  for (const Variable variable : chosen_) {
    alone_[variable] = gain_of_flip(variable);
    for (int k = 0; k < Quotas::kLimits; ++k) {
      const auto cost = static_cast<double>(quotas_.costs(variable)[k]);
      if (cost > 0) rate_[k] = std::min(rate_[k], std::max(-alone_[variable], 1.0) / cost);
    }
  }
}

// Each round takes a variable out. What has just come in stays, if another can go.
void Swaps::trim() {
  for (int k = 0; k < Quotas::kLimits; ++k) {
    while (quotas_.room_beside(chosen_)[k] < 0) {
      flip(std::ranges::max(chosen_, {}, [&](Variable own) {
        const auto cost = static_cast<double>(quotas_.costs(own)[k]);
        return std::tuple(cost > 0, !is_tabu(own), gain_of_flip(own) / std::max(cost, 1.0));
      }));
    }
  }
}

// Only in the entering variable's rows does another's leaving cost other than it does alone.
Swaps::Swap Swaps::best_with(Variable entering) {
  if (quotas_.fits(entering, room_)) return {entering, kNone, gain_of_flip(entering)};
  if (!quotas_.fits(entering, quotas_.allowed())) return {};
  for (const Variable variable : chosen_) in_swap_[variable] = alone_[variable];
  double gain = 0;
  for (const auto [row, factor] : entries_[entering]) {
    const Standing& own = standings_[row];
    if (std::max(own.deficit, own.deficit - factor) + own.largest <= 0) continue;
    const double relief = own.cost(0) - own.cost(-factor);
    gain += relief;
    for (const auto [other, lost] : own.chosen)
      in_swap_[other] += own.cost(lost) - own.cost(lost - factor) - relief;
  }
  Swap best;
  Quotas::Amounts left = room_;
  quotas_.take(entering, left);
  for (const Variable leaving : chosen_) {
    Swap swap{entering, leaving, gain + in_swap_[leaving]};
    bool helps = false;
    for (int k = 0; k < Quotas::kLimits; ++k) {
      const Count freed = quotas_.costs(leaving)[k];
      helps |= left[k] < 0 && freed > 0;
      if (left[k] + freed < 0) swap.gain += rate_[k] * static_cast<double>(left[k] + freed);
    }
    if (helps && is_better(swap, best) && !is_tabu(leaving)) best = swap;
  }
  return best;
}

double Swaps::gain_of_flip(Variable variable) const {
  const Count sign = is_chosen_[variable] ? 1 : -1;
  double gain = 0;
  for (const auto [row, factor] : entries_[variable])
    gain += standings_[row].cost(0) - standings_[row].cost(sign * factor);
  return gain;
}

// Among equals, the one whose variables have not changed for longest.
bool Swaps::is_better(const Swap& one, const Swap& other) const {
  if (one.gain != other.gain) return one.gain > other.gain;
  const auto since = [&](Variable own) { return own == kNone ? 0 : frozen_until_[own]; };
  return since(one.entering) + since(one.leaving) < since(other.entering) + since(other.leaving);
}

void Swaps::flip(Variable variable) {
  const bool entering = !is_chosen_[variable];
  is_chosen_[variable] = entering;
  if (entering) {
    chosen_.push_back(variable);
  } else {
    std::erase(chosen_, variable);
  }
  for (const auto [row, factor] : entries_[variable]) {
    Standing& own = standings_[row];
    if (entering) {
      own.chosen.push_back({variable, factor});
    } else {
      std::erase_if(own.chosen, [&](Row::Term term) { return term.variable == variable; });
    }
    set_deficit(row, own.deficit + (entering ? -factor : factor));
  }
}

void Swaps::set_deficit(std::int32_t row, Count deficit) {
  Standing& own = standings_[row];
  if (own.optional) {
    unserved_ += own.devices * ((deficit > 0) - (own.deficit > 0));
  } else if (deficit > 0 && own.deficit <= 0) {
    own.place = static_cast<std::int32_t>(violated_.size());
    violated_.push_back(row);
  } else if (deficit <= 0 && own.deficit > 0) {
    const std::int32_t last = violated_.back();
    violated_[own.place] = last, standings_[last].place = own.place;
    violated_.pop_back();
  }
  own.deficit = deficit;
}

std::size_t Swaps::random_below(std::size_t end) {
  random_ = next_random(random_);
  return (random_ >> 32) * end >> 32;
}

}  // namespace edgealloc
