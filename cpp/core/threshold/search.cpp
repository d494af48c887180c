#include "threshold/search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "threshold/sample.hpp"

namespace edgealloc {
namespace {

constexpr Count kRowsPerScan = 4;      // a scan costs as much as reading 1 row in so many
constexpr Count kRowsPerLargeCut = 8;  // a cut of 1 row in so many repays a band

}  // namespace

Search::Search(const Problem& problem, Bounds& bounds, Plan plan, std::span<Server> assignment,
               Control& control)
    : problem_(problem),
      bounds_(bounds),
      plan_(std::move(plan)),
      control_(control),
      roster_(problem, assignment, plan_.grouped, control),
      matching_(roster_.groups(), problem.capacity, control),
      likely_(problem.weight > 1 ? problem.servers() : 0),
      outliers_(problem.outliers),
      next_width_(plan_.band.high - plan_.band.low) {
  scan(plan_.band);
}

Server Search::minimise() {
  for (Server site = bounds_.least(); bounds_[site] < kForbidden; site = bounds_.least(site)) {
    const double threshold = std::max(bounds_[site], floor_);
    if (step(site, threshold) != Outcome::placed) continue;
    if (threshold == bounds_[site]) return site;
    start_lower();
    require_progress(floor_ < threshold, "the search");
  }
  return kNoServer;
}

bool Search::reaches(Server site, double threshold) {
  floor_ = ceiling_ = threshold;
  Outcome outcome;
  do outcome = step(site, threshold);
  while (outcome == Outcome::stale);
  return outcome == Outcome::placed;
}

bool Search::places(Server site, double ceiling) {
  ceiling_ = ceiling;
  return step(site, bounds_[site]) == Outcome::placed;
}

Search::Outcome Search::step(Server site, double threshold) {
  const Knowledge before = roster_.knowledge();
  const Outcome outcome = test(site, threshold);
  if (outcome == Outcome::refuted) require_progress(bounds_[site] > threshold, "the search");
  if (outcome == Outcome::stale) require_progress(roster_.knowledge() > before, "the search");
  return outcome;
}

Search::Outcome Search::test(Server site, double threshold) {
  control_.check();
  if (!roster_.band().empty() && threshold >= roster_.band().high) roster_.close_band();
  const ServerSet usage = problem_.usage(site, threshold);
  if (!covering_ || !includes(usage, *covering_)) {
    const StageTimer timer(control_.profile, Stage::bounds);
    const Selection stranded = roster_.cut_off_from(usage);
    if (stranded.terminals > outliers_) {
      if (probe(site, threshold, stranded)) return Outcome::refuted;
      return examine_cut(site, threshold, ServerSet(problem_.servers()), stranded);
    }
    if (stranded.terminals == 0) covering_ = usage;
  }
  unserved_ = matching_.maximise(usage);
  if (unserved_ <= outliers_) return Outcome::placed;
  const StageTimer timer(control_.profile, Stage::bounds);
  const ServerSet full = matching_.cut();
  return examine_cut(site, threshold, full, matching_.stuck());
}

// Where many terminals reach no server, the worst of a few usually refutes the site.
bool Search::probe(Server site, double threshold, const Selection& stranded) {
  const Count all = roster_.rows_in(stranded);
  const Count rows = control_.sizes.probe_rows + 8 * outliers_ / (stranded.terminals / all);
  if (all <= 2 * rows) return false;
  Exits exits(problem_, site, ServerSet(problem_.servers()), control_);
  exits.read(roster_.members(stranded, rows));
  return raise_bounds(site, exits, threshold, outliers_, true);
}

Search::Outcome Search::examine_cut(Server site, double threshold, const ServerSet& full,
                                    const Selection& stuck) {
  const Count rows = roster_.rows_in(stuck);
  const bool exact =
      roster_.band().empty() || (full.empty() && rows <= 2 * control_.sizes.probe_rows);
  const bool large = rows > control_.sizes.large_cut && rows * kRowsPerScan > problem_.rows();
  if (large && roster_.band().empty() && threshold < kLargestDelay) {  // else no band lies above
    scan(band_around_exit(site, threshold, full, stuck));
    return Outcome::stale;
  }

  Exits exits(problem_, site, full, control_);
  exact ? exits.read(roster_.members(stuck)) : exits.read_in_band(roster_, stuck);
  const bool refuted =
      raise_bounds(site, exits, threshold, problem_.slots(full) + outliers_, exact);

  // Let in the edges out of the cut that the next test may use.
  const double next = std::max(threshold, std::min(ceiling_, bounds_[bounds_.least()]));
  if (roster_.band().empty() || next < roster_.band().high) {
    const Buffer<Terminal> leaving = exits.within(next);
    if (roster_.band().empty() && std::ssize(leaving) * kRowsPerScan > problem_.rows()) {
      scan({next, next});
    } else {
      roster_.refresh(leaving, next);
    }
  }
  return refuted ? Outcome::refuted : Outcome::stale;
}

// Returns whether the exits refute the tested site at `threshold`.
bool Search::raise_bounds(Server site, const Exits& exits, double threshold, Count room,
                          bool exact) {
  const double bound = exits.largest(room);
  if (bound <= threshold) return false;
  if (!likely_.empty() && room > 0) note_for_plan(site, exits, room, bound);
  if (room == 0 && exact) {
    bounds_.cover(problem_.delays->row(exits.worst()));
  } else {
    bounds_.share(exits.shortage(bound, outliers_));
    const Shortage crowd = exits.crowding(exits.terminals() - outliers_);
    if (crowd.below > bound) bounds_.share(crowd);
  }
  return true;
}

// Keeps what a cut in a sample suggests of the whole problem.
void Search::note_for_plan(Server site, const Exits& exits, Count room, double bound) {
  const Count need = shifted_room(problem_, exits.terminals(), -kDeviations) - outliers_;
  likely_[site] = std::max({likely_[site], exits.largest(shifted_room(problem_, room, kDeviations)),
                            exits.crowding(need).below});
  const bool large = exits.terminals() * kRowsPerLargeCut > problem_.terminals();
  if (large && bound < kForbidden) large_cut_bound_ = std::max(large_cut_bound_, bound);
}

// A band from `threshold` to a little past the bound that this cut seems to give. It is never
// empty, and at least twice as wide as the last, so that a run of cuts that gain little needs few
// scans.
Band Search::band_around_exit(Server site, double threshold, const ServerSet& full,
                              const Selection& stuck) {
  Exits exits(problem_, site, full, control_);
  const Count rows = std::min(control_.sizes.rows_for_band, roster_.rows_in(stuck));
  exits.read(roster_.members(stuck, rows));
  // The cut's room in rows of this sample, less two deviations.
  const double share =
      static_cast<double>(problem_.slots(full) + outliers_) / static_cast<double>(stuck.terminals);
  const double room = share * static_cast<double>(rows);
  const auto surely = static_cast<Count>(std::max(room - 2 * std::sqrt(room), 0.0));
  const double exit = std::max(exits.largest(surely * (exits.terminals() / rows)),
                               exits.crowding(stuck.terminals - outliers_).below);
  const double high =
      std::clamp(std::max(exit, threshold + next_width_), just_above(threshold), kLargestDelay);
  next_width_ = 2 * (high - threshold);
  return {threshold, high};
}

// A test passed at the band's low end, under which nothing is proven yet.
void Search::start_lower() {
  const double too_high = floor_;
  double low = bounds_[bounds_.least()];
  const auto lower = std::ranges::find_if(plan_.fallbacks, [&](double f) { return f < too_high; });
  if (lower == plan_.fallbacks.end()) return scan({low, low});
  scan({std::max(low, *lower), too_high});
}

void Search::scan(Band band) {
  // Rows that are their own groups keep their numbers, and at a higher threshold their edges.
  if (plan_.grouped || band.low < floor_) matching_.clear();
  covering_.reset();
  roster_.scan(band);
  floor_ = band.low;
}

}  // namespace edgealloc
