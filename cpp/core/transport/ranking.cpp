#include "transport/ranking.hpp"

#include <bit>
#include <utility>

namespace edgealloc {
namespace {

// The bits of the exponent; below 0 if the value is.
std::int64_t octave(double value) { return std::bit_cast<std::int64_t>(value) >> 52; }

}  // namespace

int Ranking::parts(const Market& market, Control& control) {
  return control.parts(market.rows(), 2 * market.servers() + 16);
}

// A counting sort. Between its two steps, `home` holds each row's server and tier as one number.
Ranking::Ranking(const Market& market, Prices prices, std::span<Server> home, int parts,
                 Control& control, const Observer& observe)
    : price_(std::move(prices)),
      lowest_octave_(std::max<std::int64_t>(octave(market.limit) - (kTiers - 2), 0)),
      start_(price_.size() * kTiers + 1) {
  const StageTimer timer(control.profile, Stage::pricing);
  if (control.profile) ++control.profile->passes;
  const PriceList list(market, price_);
  std::vector<std::vector<Terminal>> counts(parts);
  control.run(parts, market.rows(), [&](Part part) {
    counts[part.index].resize(start_.size());
    Terminal* count = counts[part.index].data();
    if (!market.demand.empty())
      std::fill(home.begin() + part.begin, home.begin() + part.end, kNoServer);
    for_each_batch(market, part, control, [&, lowest = lowest_octave_](const Batch& batch) {
      const Offers offers = list.offers(batch);
      if (observe) observe(part.index, batch, offers.server);
      Server* place = home.data();
      for (int k = 0, rows = batch.count; k < rows; ++k) {
        const auto tier =
            std::clamp<std::int64_t>(octave(offers.margin[k]) - lowest, 0, kTiers - 1);
        ++count[place[batch.numbers[k]] = offers.server[k] * kTiers + static_cast<int>(tier)];
      }
    });
  });

  Terminal ranked = 0;
  for (std::size_t place = 0; place < start_.size(); ++place) {
    start_[place] = ranked;
    for (auto& count : counts) ranked += std::exchange(count[place], ranked);
  }
  ranked_.resize(ranked);
  control.run(parts, market.rows(), [&](Part part) {
    for_each_index(part, control,
                   [home, next = counts[part.index].data(), out = ranked_.data()](Terminal row) {
                     if (home[row] == kNoServer) return;
                     const auto place = static_cast<unsigned>(home[row]);
                     out[next[place]++] = row;
                     home[row] = static_cast<Server>(place / kTiers);
                   });
  });
}

double Ranking::least_move(Server from, Server to, int tier) const {
  if (rows(from, tier).empty()) return kForbidden;
  const double margin = tier == 0 ? 0 : std::bit_cast<double>((lowest_octave_ + tier) << 52);
  return margin + (price_[from] - price_[to]);
}

}  // namespace edgealloc
