#include "siting/swaps.hpp"

#include <array>

namespace edgealloc {
namespace {

constexpr std::size_t kTried = 3;  // so many of a row's best variables are tried with their swap

}  // namespace

Swaps::Swaps(const Options& options, const Program& program, const Allowance& allowance,
             std::span<const Variable> start)
    : program_(program),
      kinds_{{allowance.servers, {}}, {options.servers, {}}, {options.databases, {}}},
      kind_of_(options.variables(), 2),
      is_chosen_(options.variables()),
      entries_(options.variables()),
      frozen_until_(options.variables()) {
  std::fill_n(kind_of_.begin(), options.servers, 0);
  for (const Server i : allowance.kept) kind_of_[i] = 1;
  take_new_rows();
  for (const Variable variable : start) {
    if (!is_chosen_[variable]) flip(variable);
  }
  for (const Kind& kind : kinds_) {
    while (std::ssize(kind.chosen) > kind.allowed) flip(least_missed(kind, kNone).variable);
  }
}

bool Swaps::satisfy(Count& steps, Control& control) {
  take_new_rows();
  for (; !violated_.empty() && steps > 0; --steps) {
    if (steps % 16 == 0) control.check();
    step();
  }
  return violated_.empty();
}

std::vector<Variable> Swaps::chosen() const {
  std::vector<Variable> all;
  for (const Kind& kind : kinds_) all.insert(all.end(), kind.chosen.begin(), kind.chosen.end());
  return all;
}

void Swaps::take_new_rows() {
  for (const Row& row : program_.rows().subspan(standings_.size())) {
    const auto number = static_cast<std::int32_t>(standings_.size());
    Count deficit = row.need;
    std::int32_t largest = 1;
    for (const auto [variable, factor] : row.terms) {
      entries_[variable].push_back({number, factor});
      deficit -= is_chosen_[variable] ? factor : 0;
      largest = std::max(largest, factor);
    }
    standings_.push_back({0, 1, 1.0 / largest, 0});
    set_deficit(number, deficit);
  }
}

void Swaps::step() {
  ++now_;
  const auto better = [this](const Change& a, const Change& b) { return is_better(a, b); };
  std::array<Change, kTried> likely;
  Change best;
  Variable given_up = kNone;
  for (const auto [variable, factor] :
       program_.rows()[violated_[random_below(violated_.size())]].terms) {
    const bool helps = is_chosen_[variable] == (factor < 0);
    if (!helps || is_tabu(variable) || kinds_[kind_of_[variable]].allowed == 0) continue;
    Change change{variable, gain_of_flip(variable)};
    if (factor < 0) {
      best = change;
      continue;
    }
    for (Change& other : likely) {
      if (better(change, other)) std::swap(change, other);
    }
  }
  for (Change change : likely) {
    if (change.variable == kNone) break;
    Change leaving{kNone, 0};
    if (const Kind& kind = kinds_[kind_of_[change.variable]];
        std::ssize(kind.chosen) == kind.allowed) {
      flip(change.variable);
      leaving = least_missed(kind, change.variable);
      flip(change.variable);
    }
    change.gain += leaving.gain;
    if (better(change, best)) best = change, given_up = leaving.variable;
  }
  for (const Variable variable : {best.variable, given_up}) {
    if (variable == kNone) continue;
    flip(variable);
    frozen_until_[variable] = now_ + 2 + static_cast<Count>(random_below(2));
  }
  for (const std::int32_t row : violated_) ++standings_[row].weight;
}

// One that is not tabu, if there is any.
Swaps::Change Swaps::least_missed(const Kind& kind, Variable spared) const {
  Change best;
  for (const Variable variable : kind.chosen) {
    const bool was_tabu = best.variable == kNone || is_tabu(best.variable);
    if (variable == spared || (is_tabu(variable) && !was_tabu)) continue;
    const Change change{variable, gain_of_flip(variable)};
    if ((was_tabu && !is_tabu(variable)) || is_better(change, best)) best = change;
  }
  return best;
}

// A violated row costs its weight once, and again for each largest factor that it is short.
double Swaps::gain_of_flip(Variable variable) const {
  const Count sign = is_chosen_[variable] ? 1 : -1;
  double gain = 0;
  for (const auto [row, factor] : entries_[variable]) {
    const Standing& own = standings_[row];
    const Count before = std::max<Count>(own.deficit, 0);
    const Count after = std::max<Count>(own.deficit + sign * factor, 0);
    gain +=
        own.weight * ((before > 0) - (after > 0) + static_cast<double>(before - after) * own.unit);
  }
  return gain;
}

// Among equals, the one that has not changed for longest.
bool Swaps::is_better(const Change& one, const Change& other) const {
  if (one.variable == kNone || one.gain != other.gain) return one.gain > other.gain;
  return frozen_until_[one.variable] < frozen_until_[other.variable];
}

void Swaps::flip(Variable variable) {
  std::vector<Variable>& chosen = kinds_[kind_of_[variable]].chosen;
  const Count sign = is_chosen_[variable] ? 1 : -1;
  if ((is_chosen_[variable] ^= 1)) {
    chosen.push_back(variable);
  } else {
    std::erase(chosen, variable);
  }
  for (const auto [row, factor] : entries_[variable])
    set_deficit(row, standings_[row].deficit + sign * factor);
}

void Swaps::set_deficit(std::int32_t row, Count deficit) {
  Standing& own = standings_[row];
  if (deficit > 0 && own.deficit <= 0) {
    own.place = static_cast<std::int32_t>(violated_.size());
    violated_.push_back(row);
  } else if (deficit <= 0 && own.deficit > 0) {
    standings_[violated_[own.place] = violated_.back()].place = own.place;
    violated_.pop_back();
  }
  own.deficit = deficit;
}

std::size_t Swaps::random_below(std::size_t end) {
  random_ = next_random(random_);
  return (random_ >> 32) * end >> 32;
}

}  // namespace edgealloc
