// The threshold method's search: one threshold T, shared by all database sites, that only rises.
//
// Invariant. Every site's bound is proven, and T is the least of them or the band's low end,
// whichever is higher. So a site that places everyone at its own bound is optimal.
//
// Step. Test the site with the least bound. If some terminals reach none of its usage servers, or
// a maximum matching leaves some unplaced, they are stuck behind a cut, and their exits (see
// exits.hpp) either raise the site's bound above T or show that some of their masks are stale.
//
// End. Each step that does not finish makes one of three things strictly greater, and checks that:
//   1. how far the search has started lower, which it does once for each of the plan's fallbacks;
//   2. else the tested site's bound, a double that never falls;
//   3. else the roster's Knowledge, which only starting lower sets back.
//
// Cost. One pass over the delays if the band holds the optimum; then each step reads only rows
// of its cut, and inside the band only single delays of those.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "matching/matching.hpp"
#include "threshold/bounds.hpp"
#include "threshold/exits.hpp"
#include "threshold/roster.hpp"

namespace edgealloc {

// How a search should start. A bad plan costs time, never exactness.
struct Plan {
  Band band;
  bool grouped;
  std::vector<double> fallbacks;  // ever lower thresholds to try if band.low proves too high
  Server likely_site = kNoServer;
};

class Search {
 public:
  // Scans the delays. The assignment's memory is working space until deal().
  Search(const Problem& problem, Bounds& bounds, Plan plan, std::span<Server> assignment,
         Control& control);

  // Returns an optimal site, whose bound is the optimum; kNoServer if there is no allocation.
  Server minimise();

  // Whether `site` can place everyone within `threshold`, which no earlier test has exceeded.
  // After true, the matching is such a placement.
  bool reaches(Server site, double threshold);

  // Takes one step for `site` at its bound, which no earlier test has exceeded, and returns whether
  // it placed everyone. Lets in no edge above both that bound and `ceiling`. Between such steps the
  // problem's capacities may change, and the bounds with them.
  bool places(Server site, double ceiling);

  // Lets fewer terminals go unserved from now on, or more again. Bounds that are raised while
  // fewer may are no proof for the problem itself.
  void allow_outliers(Count outliers) { outliers_ = outliers; }

  Count unserved() const { return unserved_; }

  // The low end of the last scan's band.
  double scanned_at() const { return floor_; }

  // In a sample: a delay that the site very likely cannot beat in the whole problem.
  double likely_bound(Server site) const { return likely_.empty() ? 0 : likely_[site]; }

  // In a sample: the highest bound that a cut of many terminals gave, or 0.
  double large_cut_bound() const { return large_cut_bound_; }

  // Of the last placement.
  std::span<const Count> load() const { return matching_.load(); }
  Farthest farthest() const { return roster_.farthest(matching_); }

  // Writes the last placement into the assignment, and returns its splits. This ends the search.
  std::vector<Split> deal() { return roster_.deal(matching_); }

 private:
  enum class Outcome { placed, refuted, stale };

  Outcome step(Server site, double threshold);
  Outcome test(Server site, double threshold);
  bool probe(Server site, double threshold, const Selection& stranded);
  Outcome examine_cut(Server site, double threshold, const ServerSet& full, const Selection& stuck);
  bool raise_bounds(Server site, const Exits& exits, double threshold, Count room, bool exact);
  void note_for_plan(Server site, const Exits& exits, Count room, double bound);
  Band band_around_exit(Server site, double threshold, const ServerSet& full,
                        const Selection& stuck);
  void start_lower();
  void scan(Band band);

  const Problem& problem_;
  Bounds& bounds_;
  Plan plan_;
  Control& control_;
  Roster roster_;
  Matching matching_;
  std::optional<ServerSet> covering_;  // servers among which every mask has one
  std::vector<double> likely_;
  double large_cut_bound_ = 0;
  Count outliers_;
  double next_width_;
  Count unserved_ = 0;
  double floor_ = 0;                // the masks hold edges up to here, so no test may go lower
  double ceiling_ = kLargestDelay;  // no test will go higher
};

}  // namespace edgealloc
