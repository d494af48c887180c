// A part of all picks: those that have some variables, and lack some others.
#pragma once

#include <vector>

#include "siting/program.hpp"
#include "siting/quotas.hpp"

namespace edgealloc {

enum class State : std::uint8_t { free, in, out };

class Fixings {
 public:
  // All the picks that the rules allow.
  Fixings(const Options& options, const Quotas& quotas);

  State operator[](Variable variable) const { return states_[variable]; }
  void set(Variable variable, State state) { states_[variable] = state; }

  // What the variables that are in leave.
  Quotas::Amounts room(const Quotas& quotas) const;

  // Fixes what the quotas and the rows leave no choice in. Returns whether they can still be met.
  bool propagate(const Quotas& quotas, std::span<const Row> rows);

 private:
  std::vector<State> states_;
};

}  // namespace edgealloc
