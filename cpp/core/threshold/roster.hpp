// Which group each terminal is in.
//
// Invariant: a group's `sure` servers are within the search's threshold for each of its members,
// and while the band is not empty, all but its `maybe` servers are beyond the band's high end.
// A `sure` mask may be stale, and lack servers that a higher threshold has since let in.
#pragma once

#include <compare>
#include <span>
#include <vector>

#include "base/control.hpp"
#include "matching/groups.hpp"
#include "matching/matching.hpp"
#include "model/allocation.hpp"

namespace edgealloc {

// How much the masks tell, in the order in which a search learns it.
struct Knowledge {
  double low = 0, high = 0;  // the band of the last scan
  Count widened = 0;         // how often a row's `sure` mask has gained servers since

  auto operator<=>(const Knowledge&) const = default;
};

class Roster {
 public:
  // `group_of` has a place for each row; deal() leaves the assignment there. Without `grouped`,
  // each row is its own group, which spares the hashing where masks seldom repeat.
  Roster(const Problem& problem, std::span<Group> group_of, bool grouped, Control& control);

  // The one pass over all delays: checks them, and makes the groups anew. Groups are numbered by
  // their first member, so the number of threads leaves no trace.
  void scan(Band band);

  const Groups& groups() const { return groups_; }
  Group group_of(Terminal row) const { return grouped_ ? group_of_[row] : row; }
  Band band() const { return band_; }
  Knowledge knowledge() const { return knowledge_; }

  // Lets in all `maybe` servers, for a threshold that has reached the band's high end.
  void close_band();

  // The groups that have no `sure` server among these.
  Selection cut_off_from(Mask servers) const;

  // How many of a group's rows have devices, and how many of a selection's.
  Count rows_in(Group group) const;
  Count rows_in(const Selection& selection) const;

  // Those rows, ascending; if there are more than `limit`, that many, evenly spread.
  std::vector<Terminal> members(const Selection& selection, Count limit = kMaxTerminals) const;

  // Reads these rows again, and moves each that has gained servers at `threshold` to a group with
  // its new mask.
  void refresh(std::span<const Terminal> rows, double threshold);

  // What the last scan tells of the delays that this matching uses.
  Farthest farthest(const Matching& matching) const;

  // Replaces each row's group by its server, or by kNoServer, and returns the splits, as
  // Allocation has them. This ends the roster's use.
  std::vector<Split> deal(const Matching& matching);

 private:
  void scan_grouped();
  void scan_ungrouped();

  const Problem& problem_;
  std::span<Group> group_of_;
  bool grouped_;
  Control& control_;
  Band band_{0, 0};
  Groups groups_;
  Masks scanned_;  // the `sure` masks as a scan with groups and a band made them, else none
  Knowledge knowledge_;
  mutable std::vector<Terminal> rows_in_;  // each group, with a demand; counted when first needed
};

}  // namespace edgealloc
