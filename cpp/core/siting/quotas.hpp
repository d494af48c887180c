// The rules and the number of databases, as limits on the variables of a pick.
#pragma once

#include <array>
#include <vector>

#include "siting/options.hpp"

namespace edgealloc {

class Quotas {
 public:
  static constexpr int kLimits = Rules::kMostLimits + 1;  // the last is that of the sites
  using Amounts = std::array<Count, kLimits>;

  Quotas(Server servers, Variable sites, Count databases, const Rules& rules)
      : costs_(servers + sites) {
    for (std::size_t k = 0; k < rules.limits.size(); ++k) {
      allowed_[k] = rules.limits[k].most;
      for (Server i = 0; i < servers; ++i) costs_[i][k] = rules.limits[k].costs[i];
    }
    allowed_.back() = databases;
    for (Variable site = servers; site < variables(); ++site) costs_[site].back() = 1;
  }

  // For picks of servers alone.
  Quotas(Server servers, const Rules& rules) : Quotas(servers, 0, 0, rules) {}

  Quotas(const Options& options, const Rules& rules)
      : Quotas(options.servers, options.variables() - options.servers, options.needs.databases,
               rules) {}

  // With a variable for each of just these.
  Quotas of(std::span<const Variable> some) const {
    Quotas fewer(0, Rules{});
    fewer.allowed_ = allowed_;
    for (const Variable variable : some) fewer.costs_.push_back(costs_[variable]);
    return fewer;
  }

  Variable variables() const { return static_cast<Variable>(costs_.size()); }
  const Amounts& allowed() const { return allowed_; }
  const Amounts& costs(Variable variable) const { return costs_[variable]; }

  // A room that is far below 0 stays so, and does not overflow.
  void take(Variable variable, Amounts& room) const {
    for (int k = 0; k < kLimits; ++k)
      room[k] = std::max(room[k] - costs_[variable][k], -2 * Limit::kLargest);
  }

  Amounts room_beside(std::span<const Variable> chosen) const {
    Amounts room = allowed_;
    for (const Variable variable : chosen) take(variable, room);
    return room;
  }

  bool fits(Variable variable, Amounts room) const {
    take(variable, room);
    return is_met(room);
  }

  // Whether it fits in a room that is not below 0, once the other has left.
  bool fits_for(Variable variable, Variable leaving, Amounts room) const {
    for (int k = 0; k < kLimits; ++k) room[k] += costs_[leaving][k];
    return fits(variable, room);
  }

  bool allow(std::span<const Variable> chosen) const { return is_met(room_beside(chosen)); }
  static bool is_met(const Amounts& room) { return std::ranges::min(room) >= 0; }

 private:
  std::vector<Amounts> costs_;
  Amounts allowed_{};
};

}  // namespace edgealloc
