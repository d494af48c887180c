// Whether some pick has every terminal within a threshold, decided on a few *witnesses*.
//
// A pick that covers the witnesses is centred. If it still leaves some terminals too far, the
// farthest of each server becomes a witness. If no pick covers the witnesses, none covers all. The
// witnesses serve at every threshold, and under any rules.
//
// End. A pick that covers the witnesses but not all terminals adds a witness.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "sifting/cover.hpp"
#include "sifting/ground.hpp"

namespace edgealloc {

class Sifter {
 public:
  // The delays must have been checked. Picks are centred on a pool of about `sample` terminals,
  // which takes in every witness.
  Sifter(Ground ground, Count sample);

  const Ground& ground() const { return ground_; }
  const std::set<Terminal>& witnesses() const { return witnesses_; }
  Cover cover(double threshold, const Rules& rules, Control& control) const;

  // Servers within the rules that cover all, found from some that cover the witnesses.
  std::optional<std::vector<Server>> complete(std::vector<Server> servers, double threshold,
                                              const Rules& rules, Control& control);

  // The same, by at most so many swaps from any start.
  std::optional<std::vector<Server>> search(std::vector<Server> start, double threshold,
                                            const Rules& rules, Count steps, Control& control);

  // For servers that are open by these shares, adds the terminals that are covered least, of which
  // no two are near the same of them. Returns whether any was covered less than once.
  bool tighten(std::span<const Server> servers, std::span<const double> shares, double threshold,
               Control& control);

  // The least delay of a witness above the threshold. Until then their cover does not change.
  double next_above(double threshold) const;

 private:
  bool improve(std::vector<Server>& servers, double threshold, const Quotas& quotas,
               Control& control);
  bool add_farthest(const Ground& of, const Clusters& clusters, std::size_t places,
                    double threshold);
  void add(Terminal terminal);

  const Ground ground_;
  Ground pool_;
  std::set<Terminal> witnesses_;
  std::vector<std::vector<double>> rows_;  // their delays
};

}  // namespace edgealloc
