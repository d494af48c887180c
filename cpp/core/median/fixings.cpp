#include "median/fixings.hpp"

namespace edgealloc {

Fixings::Fixings(const Options& options, const Quotas& quotas) : states_(quotas.variables()) {
  for (Server i = 0; i < options.servers; ++i) {
    if (!contains(options.useful, i)) states_[i] = State::out;
  }
}

Quotas::Amounts Fixings::room(const Quotas& quotas) const {
  Quotas::Amounts left = quotas.allowed();
  for (Variable variable = 0; variable < std::ssize(states_); ++variable) {
    if (states_[variable] == State::in) quotas.take(variable, left);
  }
  return left;
}

bool Fixings::propagate(const Quotas& quotas, std::span<const Row> rows) {
  // Each round but the last fixes a variable.
  bool changed = true;
  while (changed) {
    changed = false;
    const Quotas::Amounts left = room(quotas);
    if (!Quotas::is_met(left)) return false;
    for (Variable variable = 0; variable < std::ssize(states_); ++variable) {
      if (states_[variable] == State::free && !quotas.fits(variable, left))
        states_[variable] = State::out;
    }
    for (const Row& row : rows) {
      if (row.is_optional()) continue;
      Count spare = -row.need, largest = 0;
      for (const auto [variable, factor] : row.terms) {
        const State state = states_[variable];
        spare += (factor > 0 ? state != State::out : state == State::in) ? factor : 0;
        largest = std::max<Count>(largest, state == State::free ? std::abs(factor) : 0);
      }
      if (spare < 0) return false;
      if (spare >= largest) continue;
      for (const auto [variable, factor] : row.terms) {
        if (states_[variable] == State::free && std::abs(factor) > spare)
          states_[variable] = factor > 0 ? State::in : State::out;
      }
      changed = true;
    }
  }
  return true;
}

}  // namespace edgealloc
