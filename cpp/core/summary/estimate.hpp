// The delays as far as a summary tells them, filled in from below or from above.
//
// No delay from below exceeds the true one, so a certificate for those holds for the true ones. No
// delay from above is under the true one, so an allocation for those is valid. Where the two optima
// agree, they are the true optimum, with both.
#pragma once

#include <vector>

#include "delays/delays.hpp"
#include "summary/summary.hpp"

namespace edgealloc {

class Estimate final : public Delays {
 public:
  // Throws std::invalid_argument if the summary's parts do not fit together.
  Estimate(const Summary& summary, bool from_above);

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override;
  std::optional<Band> distinct_within() const override { return summary_.band; }

 private:
  bool fill(Terminal first, int count, Tile& tile) const override;

  Group group_of(Terminal row, Group guess) const;
  double elsewhere(Group group) const;  // the delay to a server that is in neither mask

  // Calls visit(server, delay) for the servers that are `maybe` but not `sure`.
  template <class Visit>
  void for_each_undecided(Group group, Terminal row, Visit visit) const;

  const Summary& summary_;
  const Groups& groups_;
  bool from_above_;
  double when_sure_, beyond_;
  std::vector<Count> first_row_, first_delay_;  // of each group, and past the last
};

}  // namespace edgealloc
