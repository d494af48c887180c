// The cheapest ways out of a cut.
//
// With the database on site j, a terminal's exit from the full servers A is the least, over the
// servers i outside A, of max(terminal_delay[t, i], server_delay[j, i]). Below its exit, a terminal
// can only be in A or unserved. So if A and the outliers have room for r terminals, no delay under
// the (r + 1)-th largest exit of any set of terminals is possible. That stays true if exits are
// replaced by anything lower.
#pragma once

#include <vector>

#include "base/select.hpp"
#include "threshold/bounds.hpp"
#include "threshold/roster.hpp"

namespace edgealloc {

class Exits {
 public:
  Exits(const Problem& problem, Server site, const ServerSet& full, Control& control);

  // Finds the exact exits of these rows, which all have devices, by reading them whole.
  void read(std::vector<Terminal> rows);

  // Finds the exits of these groups as far as the roster's band, reading only the single delays
  // that lie inside it. An exit beyond the band counts as just beyond.
  void read_in_band(const Roster& roster, const Selection& stuck);

  // How many terminals the exits are of.
  Count terminals() const;

  // The largest delay that more than `room` of these terminals cannot get out under.
  double largest(Count room) const;

  // What these terminals prove below `bound`, which is largest(room) for some room.
  Shortage shortage(double bound, Count outliers) const;

  // What they prove if they need `need` slots: those lie on servers that one of them reaches. This
  // says more than their exits where many get out at once, to servers that have no room for them.
  Shortage crowding(Count need) const;

  // The rows that were read and get out within `threshold`.
  Buffer<Terminal> within(double threshold) const;

  // The row that was read with the largest exit.
  Terminal worst() const;

  // Up to `count` such rows.
  std::vector<Terminal> worst(Count count) const;

 private:
  const Problem& problem_;
  Control& control_;
  bool alone_;  // whether one terminal is proof enough, so that nearest_ may as well be 0
  const double* backbone_;
  std::vector<double> floor_;  // the delay from the database; kForbidden for a full server
  std::vector<Terminal> rows_;
  Buffer<double> exits_;          // of rows_
  std::vector<Weighted> unread_;  // exits that whole groups share
  std::vector<double> nearest_;   // for each server, no more than any terminal's delay to it
};

}  // namespace edgealloc
