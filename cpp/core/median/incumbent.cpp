#include "median/incumbent.hpp"

namespace edgealloc {
namespace {

constexpr double kWorthwhile = 1e-10;  // of the total; a smaller saving may be rounding
constexpr int kMostDisappointments = 3;

// It takes linear programs, which stop growing at a few thousand rows, and passes over all.
Count work_of_examining(Count rows, Count servers) {
  return (20'000 * std::min<Count>(rows, 2000) + 200 * rows) * servers;
}

}  // namespace

Incumbent::Incumbent(const Table& table, Trial& trial, const Quotas& quotas, Examiner examiner,
                     Control& control)
    : table_(table),
      trial_(trial),
      quotas_(quotas),
      examiner_(std::move(examiner)),
      control_(control),
      appraiser_(table, control) {}

void Incumbent::offer(const Pick& given) {
  Pick pick = given;
  keep(pick, appraise(pick));
}

void Incumbent::polish(Pick pick, const Fixings& candidates) {
  if (polished_.contains({pick.servers, pick.sites})) return;
  Appraisal now = appraise(pick);
  // A pick that has been polished before, or that no swap has changed, ends it.
  while (now.total < kForbidden && polished_.emplace(pick.servers, pick.sites).second) {
    int disappointments = 0;
    for (const auto& [saving, entering, leaving] : likely_swaps(pick, now, candidates)) {
      Pick other = pick;
      if (leaving != kNoServer && std::erase(other.servers, leaving) == 0) continue;
      other.servers.push_back(entering);
      if (!quotas_.allow(other.servers)) continue;
      if (Appraisal after = appraise(other); after.total < now.total * (1 - kWorthwhile)) {
        pick = std::move(other), now = std::move(after);
        if (!examiner_) keep(pick, now);  // in case the time runs out
      } else if (++disappointments >= kMostDisappointments) {
        break;
      }
    }
  }
  keep(pick, now);
}

std::vector<Incumbent::Swap> Incumbent::likely_swaps(const Pick& pick, const Appraisal& now,
                                                     const Fixings& candidates) {
  const Nearest nearest(table_, now.columns, now.prices);
  const double* weights = table_.weights();
  // What closing each column would cost, but for the rows that have no other.
  std::vector<double> loss(now.columns.size());
  std::vector<Count> stranded(loss.size());
  for (std::size_t k = 0; k < loss.size(); ++k)
    loss[k] = -now.prices[k] * static_cast<double>(table_.capacity(now.columns[k]));
  for (Terminal t = 0; t < table_.rows(); ++t) {
    const auto home = static_cast<std::size_t>(nearest.place[t]);
    if (nearest.second[t] == kForbidden) {
      ++stranded[home];
    } else {
      loss[home] += weights[t] * (nearest.second[t] - nearest.first[t]);
    }
  }

  const Options& options = trial_.options();
  const Quotas::Amounts room = quotas_.room_beside(pick.servers);
  std::vector<Swap> swaps;
  std::vector<std::int32_t> blocks(table_.stride() / kBlock);
  for_each_server(options.fed(pick.sites) - options.usage(pick), [&](Server entering) {
    if (candidates[entering] == State::out) return;
    control_.check();
    const double* costs = table_.column(entering);
    std::vector<double> its_loss = loss;
    std::vector<Count> still_stranded = stranded;
    double gain = 0;
    const std::size_t count =
        kernel().shortlist(costs, nearest.second.data(), blocks.size(), blocks.data());
    for (const std::int32_t block : std::span(blocks).first(count)) {
      for (std::size_t t = block * kBlock; t < (block + 1) * kBlock; ++t) {
        if (costs[t] >= nearest.second[t]) continue;
        const auto home = static_cast<std::size_t>(nearest.place[t]);
        const double first = nearest.first[t], second = nearest.second[t];
        gain += weights[t] * std::max(first - costs[t], 0.0);
        still_stranded[home] -= second == kForbidden;
        its_loss[home] +=
            weights[t] * (std::max(costs[t], first) - (second == kForbidden ? first : second));
      }
    }
    work_ += table_.rows() + 8 * static_cast<Count>(count * kBlock + loss.size());

    const bool fits = quotas_.fits(entering, room);
    Swap best{fits ? gain : 0, entering, kNoServer};
    for (std::size_t k = 0; !fits && k < pick.servers.size(); ++k) {
      const Server leaving = now.columns[k];
      if (still_stranded[k] == 0 && quotas_.fits_for(entering, leaving, room) &&
          gain - its_loss[k] > best.saving)
        best = {gain - its_loss[k], entering, leaving};
    }
    if (best.saving > kWorthwhile * now.total) swaps.push_back(best);
  });
  std::ranges::stable_sort(swaps, std::greater(), &Swap::saving);
  return swaps;
}

// Leaves the pick with just the servers that its sites feed, ascending.
Appraisal Incumbent::appraise(Pick& pick) {
  pick.servers = servers_in(trial_.options().usage(pick));
  return trial_.test(pick, false) ? appraiser_.appraise(pick.servers) : Appraisal{};
}

void Incumbent::keep(const Pick& pick, const Appraisal& appraisal) {
  double total = appraisal.total;
  if (examiner_ && total < best_.total) {
    if (!examined_.contains(pick.servers)) {
      work_ += work_of_examining(trial_.options().problem.rows(), std::ssize(pick.servers));
      examined_.emplace(pick.servers, examiner_(pick));
    }
    total = examined_[pick.servers];
  }
  if (total < best_.total) pick_ = pick, best_ = appraisal, best_.total = total;
}

}  // namespace edgealloc
