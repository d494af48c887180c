#include "transport/rivals.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "transport/ladder.hpp"
#include "transport/totals.hpp"
#include "transport/transport.hpp"

namespace edgealloc {
namespace {

struct Rival {
  std::size_t number;
  Prices prices;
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
        open_(count_servers(sets.front())),
        ladder_(market, for_free(market, sets), open_, control) {
    for (const ServerSet& open : sets)
      field_.push_back({field_.size(), for_free(market, {&open, 1})});
    if (sets.size() > 1) totals_.emplace(market, for_free(market, sets), control);
  }

  Winner run() {
    for (int rung = 0; rung < ladder_.rungs() && !field_.empty(); ++rung) {
      climb(field_, rung);
      if (!totals_ || ladder_.rows(rung) < control_.sizes.bounding_rows_per_server * open_)
        continue;
      bound();
      if (!field_.empty()) solve_likeliest(rung + 1);
    }
    while (!field_.empty()) solve_likeliest(ladder_.rungs());
    return std::move(*winner_);
  }

 private:
  void climb(std::span<Rival> rivals, int rung) {
    const StageTimer timer(control_.profile, Stage::ladder);
    const Unprofiled unprofiled(control_);
    control_.split(std::ssize(rivals), 16 * Count{ladder_.rows(rung)} * market_.servers(),
                   [&](Part part) {
                     for (Rival& rival : rivals.subspan(part.begin, part.end - part.begin)) {
                       rival.prices = ladder_.climb(rung, rival.prices, control_);
                     }
                   });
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

  // Takes the rival with the least bound out of the field. Its next rung is `rung`.
  void solve_likeliest(int rung) {
    const auto likeliest = std::ranges::min_element(field_, {}, &Rival::bound);
    Rival rival = std::move(*likeliest);
    field_.erase(likeliest);
    if (!borrow_prices(rival.prices)) {
      for (; rung < ladder_.rungs(); ++rung) climb({&rival, 1}, rung);
    }

    Buffer<Server> other(winner_ ? assignment_.size() : 0);
    const std::span<Server> home = winner_ ? other : assignment_;
    Transport transport(market_, rival.prices, home, control_);
    if (!transport.solve()) throw DelaysChanged();
    const double total = totals_ ? totals_->of(home) : 0;
    if (total >= least_) return;
    std::ranges::copy(other, assignment_.begin());
    least_ = total;
    winner_ = {rival.number, transport.prices(), transport.load(), transport.dearest()};
    drop_beaten();
  }

  // Takes the winner's prices, if the servers that differ hold fewer rows than a sample misplaces.
  bool borrow_prices(Prices& prices) const {
    if (!winner_) return false;
    double differing = 0, dearest = 0;
    for (Server i = 0; i < market_.servers(); ++i) {
      const double price = winner_->prices[i];
      if (price < kForbidden) dearest = std::max(dearest, price);
      if ((price == kForbidden) != (prices[i] == kForbidden))
        differing += static_cast<double>(market_.capacity[i]);
    }
    if (differing * differing > 0.1 * market_.rows() * static_cast<double>(open_)) return false;
    for (Server i = 0; i < market_.servers(); ++i) {
      if (prices[i] < kForbidden) prices[i] = std::min(winner_->prices[i], dearest);
    }
    return true;
  }

  const Market& market_;
  std::span<Server> assignment_;
  Control& control_;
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
