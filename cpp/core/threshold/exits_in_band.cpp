// Exits from the masks at both ends of a band, and from the few delays that lie between them.
#include <algorithm>
#include <iterator>
#include <utility>

#include "threshold/exits.hpp"

namespace edgealloc {
namespace {

// In delays read in order.
constexpr Count kCostOfACacheMiss = 64;
constexpr Count kCostOfAWord = 8;  // of a mask

// What a group's masks tell of its exits. A server is open if the database reaches it within the
// band, and it is outside the cut. An exit beyond the band counts as just beyond.
class BandExits {
 public:
  BandExits(const Groups& groups, Band band, std::span<const double> floor)
      : groups_(groups),
        floor_(floor),
        high_(band.high),
        beyond_(just_above(band.high)),
        one_value_(just_above(band.low) == band.high),
        open_servers_(
            ServerSet::where(groups.servers, [&](Server i) { return floor[i] <= band.high; })),
        open_(open_servers_) {}
  BandExits(const BandExits&) = delete;

  double beyond() const { return beyond_; }

  bool reaches_open(Group g) const {
    const Mask maybe = groups_.maybe[g];
    Word any = 0;
    for (std::size_t w = 0; w < open_.size(); ++w) any |= maybe[w] & open_[w];
    return any != 0;
  }

  // A sure server outside the cut is not yet a usage server, so the backbone alone decides when
  // it opens. The other servers in the band need the terminal's own delay.
  double known_exit(Group g) const {
    const Mask known = one_value_ ? groups_.maybe[g] : groups_.sure[g];
    double exit = beyond_;
    for_each_server(
        open_.size(), [&](std::size_t w) { return known[w] & open_[w]; },
        [&](Server i) { exit = std::min(exit, floor_[i]); });
    return one_value_ ? std::max(exit, high_) : exit;
  }

  bool is_undecided(Group g) const {
    Word any = 0;
    for (std::size_t w = 0; w < open_.size(); ++w) any |= undecided(g, w);
    return any != 0 && !one_value_;
  }

  template <class Visit>
  void for_each_undecided(Group g, Visit visit) const {
    for_each_server(open_.size(), [&](std::size_t w) { return undecided(g, w); }, visit);
  }

 private:
  Word undecided(Group g, std::size_t w) const {
    return groups_.maybe[g][w] & ~groups_.sure[g][w] & open_[w];
  }

  const Groups& groups_;
  std::span<const double> floor_;
  double high_, beyond_;
  bool one_value_;  // whether every delay in the band is its high end
  ServerSet open_servers_;
  Mask open_;
};

// Stuck groups, by whether their masks alone tell their exits.
struct Sorted {
  Selection to_read;
  std::vector<Weighted> unread;  // the exits of the others
  ServerSet reach;               // the `maybe` servers of all
};

Sorted sort_out(const Groups& groups, std::span<const Group> stuck, const BandExits& in_band,
                Control& control) {
  const int parts = control.parts(std::ssize(stuck), kCostOfAWord * groups.sure.words());
  std::vector<Sorted> sorted(parts, {{}, {}, ServerSet(groups.servers)});
  control.run(parts, std::ssize(stuck), [&](Part part) {
    Sorted own = std::move(sorted[part.index]);
    for_each_index(part, control, [&](Count k) {
      prefetch_mask(groups.maybe[stuck[std::min<Count>(k + kMasksAhead, part.end - 1)]]);
      const Group g = stuck[k];
      own.reach |= groups.maybe[g];
      const bool reaches = in_band.reaches_open(g);
      if (reaches && in_band.is_undecided(g)) return own.to_read.groups.push_back(g);
      const double exit = reaches ? in_band.known_exit(g) : in_band.beyond();
      if (own.unread.empty() || own.unread.back().value != exit) own.unread.push_back({exit, 0});
      own.unread.back().weight += groups.count[g];
    });
    sorted[part.index] = std::move(own);
  });
  Sorted all = std::move(sorted.front());
  for (const Sorted& own : std::span(sorted).subspan(1)) {
    std::ranges::copy(own.to_read.groups, std::back_inserter(all.to_read.groups));
    std::ranges::copy(own.unread, std::back_inserter(all.unread));
    all.reach |= own.reach;
  }
  return all;
}

}  // namespace

void Exits::read_in_band(const Roster& roster, const Selection& stuck) {
  const Groups& groups = roster.groups();
  const BandExits in_band(groups, roster.band(), floor_);
  Sorted sorted = sort_out(groups, stuck.groups, in_band, control_);
  unread_ = std::move(sorted.unread);
  for (Server i = 0; i < problem_.servers(); ++i) {
    nearest_[i] = contains(sorted.reach, i) ? 0 : in_band.beyond();
  }

  rows_ = roster.members(sorted.to_read);
  exits_.resize(rows_.size());
  if (control_.profile) control_.profile->reread_rows += std::ssize(rows_);
  control_.split(std::ssize(rows_), kCostOfACacheMiss, [&](Part part) {
    std::vector<Terminal> places, rows;
    std::vector<Server> servers;
    Buffer<double> delays;
    for_each_tile(part, control_, [&](Terminal first, int count) {
      places.clear(), rows.clear(), servers.clear();
      for (Terminal k = first; k < first + count; ++k) {
        const Group g = roster.group_of(rows_[k]);
        const Group later = roster.group_of(rows_[std::min<Count>(k + kMasksAhead, part.end - 1)]);
        prefetch_mask(groups.sure[later]), prefetch_mask(groups.maybe[later]);
        exits_[k] = in_band.known_exit(g);
        in_band.for_each_undecided(g, [&](Server i) {
          if (floor_[i] >= exits_[k]) return;
          places.push_back(k), rows.push_back(rows_[k]), servers.push_back(i);
        });
      }
      delays.resize(rows.size());
      problem_.delays->gather(rows, servers.data(), delays.data());
      for (std::size_t e = 0; e < rows.size(); ++e) {
        exits_[places[e]] = std::min(exits_[places[e]], std::max(delays[e], floor_[servers[e]]));
      }
    });
  });
}

}  // namespace edgealloc
