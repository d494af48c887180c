#include "transport/rivals.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "transport/ladder.hpp"
#include "transport/precision.hpp"
#include "transport/totals.hpp"
#include "transport/transport.hpp"

namespace edgealloc {
namespace {

constexpr Count kTeam = 16;  // rivals, of which each may start from the prices of the one before

struct Rival {
  std::size_t number;
  Prices prices;
  int rung = 0;  // the next that it climbs
  double bound = -kForbidden;
};

// A price of 0 for each server in one of the sets.
Prices for_free(const Market& market, std::span<const ServerSet> sets) {
  Prices prices(market.servers(), kForbidden);
  for (const Mask open : sets) for_each_server(open, [&](Server i) { prices[i] = 0; });
  return prices;
}

class Contest {
 public:
  Contest(const Market& market, std::span<const ServerSet> sets, std::span<Server> assignment,
          Control& control)
      : market_(market),
        assignment_(assignment),
        control_(control),
        units_(static_cast<double>(market.units())),
        open_(count_servers(sets.front())),
        ladder_(market, for_free(market, sets), open_, control) {
    for (const ServerSet& open : sets)
      field_.push_back({field_.size(), for_free(market, {&open, 1})});
    if (sets.size() > 1) totals_.emplace(market, for_free(market, sets), control);
  }

  Winner run() {
    for (int rung = 0; totals_ && rung < ladder_.rungs() && !field_.empty(); ++rung) {
      if (ladder_.rows(rung) < control_.sizes.bounding_rows_per_server * open_) continue;
      climb_all(rung);
      bound();
      if (!field_.empty()) solve_likeliest();
    }
    // With few rows there is no such rung, but then the prices matter little.
    if (totals_ && !winner_) bound();
    while (!field_.empty()) solve_likeliest();
    return std::move(*winner_);
  }

 private:
  // In teams of a fixed size, so that the number of threads leaves no trace.
  void climb_all(int rung) {
    const StageTimer timer(control_.profile, Stage::ladder);
    const Unprofiled unprofiled(control_);
    const Count rivals = std::ssize(field_), team = std::min(kTeam, (rivals + 1) / 2);
    const Count cost = 16 * team * ladder_.rows(rung) * market_.servers();
    control_.split((rivals + team - 1) / team, cost, [&](Part part) {
      for (Count k = part.begin * team; k < std::min(rivals, part.end * team); ++k) {
        if (k % team > 0) borrow(field_[k - 1].prices, rung, field_[k]);
        climb(field_[k], rung + 1);
      }
    });
  }

  void climb(Rival& rival, int end) const {
    for (; rival.rung < end; ++rival.rung)
      rival.prices = ladder_.climb(rival.rung, rival.prices, control_);
  }

  void bound() {
    std::vector<Prices> lists;
    for (const Rival& rival : field_) lists.push_back(rival.prices);
    const std::vector<double> bounds = totals_->lower_bounds(std::move(lists));
    for (std::size_t k = 0; k < field_.size(); ++k)
      field_[k].bound = std::max(field_[k].bound, bounds[k]);
    drop_beaten();
  }

  void drop_beaten() {
    std::erase_if(field_, [&](const Rival& rival) { return rival.bound >= least_; });
  }

  // Takes the rival with the least bound out of the field.
  void solve_likeliest() {
    const auto likeliest = std::ranges::min_element(field_, {}, &Rival::bound);
    Rival rival = std::move(*likeliest);
    field_.erase(likeliest);
    if (winner_) borrow(winner_->prices, ladder_.rungs(), rival);
    {
      const StageTimer timer(control_.profile, Stage::ladder);
      const Unprofiled unprofiled(control_);
      climb(rival, ladder_.rungs());
    }

    Buffer<Server> other(winner_ ? assignment_.size() : 0);
    const std::span<Server> home = winner_ ? other : assignment_;
    std::optional<Transport> transport;
    const auto solve_from = [&](const Prices& prices) {
      if (!transport.emplace(market_, prices, home, control_).solve()) throw DelaysChanged();
    };
    solve_from(rival.prices);
    if (const double typical = typical_cost(*market_.costs, home);
        !are_moderate(rival.prices, typical)) {
      solve_from(moderated(rival.prices, typical));
    }
    const double total = totals_ ? totals_->of(transport->shares()) : 0;
    if (total >= least_) return;
    std::ranges::copy(other, assignment_.begin());
    least_ = total;
    winner_ = {rival.number, transport->prices(), transport->load(), transport->dearest(),
               transport->shares().splits()};
    drop_beaten();
  }

  // Starts the rival on this rung from another's prices there, if the servers that differ hold
  // fewer rows than the rung below would misplace. A server that is new starts as dear as any.
  void borrow(const Prices& others, int rung, Rival& rival) const {
    double differing = 0, dearest = 0;
    for (Server i = 0; i < market_.servers(); ++i) {
      if (others[i] < kForbidden) dearest = std::max(dearest, others[i]);
      if ((others[i] < kForbidden) != (rival.prices[i] < kForbidden))
        differing += static_cast<double>(market_.capacity[i]);
    }
    const double rows = ladder_.rows(rung),
                 misplaced = std::sqrt(rows * static_cast<double>(open_)) / 3;
    if (differing * rows / units_ > misplaced) return;
    for (Server i = 0; i < market_.servers(); ++i) {
      if (rival.prices[i] < kForbidden) rival.prices[i] = std::min(others[i], dearest);
    }
    rival.rung = rung;
  }

  const Market& market_;
  std::span<Server> assignment_;
  Control& control_;
  double units_;
  Count open_;  // servers, in the first set
  Ladder ladder_;
  std::optional<Totals> totals_;  // not needed without rivals
  std::vector<Rival> field_;      // neither solved nor beaten
  std::optional<Winner> winner_;
  double least_ = kForbidden;  // the winner's total
};

}  // namespace

Winner least_total(const Market& market, std::span<const ServerSet> rivals,
                   std::span<Server> assignment, Control& control) {
  return Contest(market, rivals, assignment, control).run();
}

}  // namespace edgealloc
