#include "transport/offers.hpp"

namespace edgealloc {

PriceList::PriceList(const Market& market, const Prices& prices) : market_(market) {
  for (std::size_t i = 0; i < prices.size(); ++i) {
    if (prices[i] < kForbidden) open_.push_back({i, static_cast<double>(i), prices[i]});
  }
}

Offers PriceList::offers(const Batch& batch) const {
  const Shop shop{open_.data(), open_.size(), static_cast<std::size_t>(market_.servers()),
                  market_.limit};
  Offers offers;
  double best[Batch::kMostRows];
  kernel().best_offers(batch.rows, batch.count, shop, best, offers.margin);
  for (int k = 0; k < batch.count; ++k) {
    offers.server[k] = offers.margin[k] > 0 ? static_cast<Server>(best[k])
                                            : break_tie(batch.rows[k], batch.numbers[k]);
  }
  return offers;
}

// Prices are added to the differences within the row, which a huge cost cannot swallow.
Server PriceList::break_tie(const double* costs, Terminal row) const {
  double nearest = kForbidden;
  for (const Shop::Item& item : open_) nearest = std::min(nearest, costs[item.server]);
  if (nearest > market_.limit) throw DelaysChanged();

  const double beyond[] = {0, kForbidden};  // a table, in place of a branch
  const std::size_t favourite = scatter(row, open_.size());
  double least = kForbidden;
  std::size_t best = 0;
  for (std::size_t k = 0; k < open_.size(); ++k) {
    const double cost = costs[open_[k].server];
    const double offer = cost - nearest + open_[k].price + beyond[cost > market_.limit];
    const bool better = (offer < least) | ((offer == least) & (k <= favourite));
    best += (k - best) & -std::size_t{better};
    least = std::min(least, offer);
  }
  return static_cast<Server>(open_[best].server);
}

}  // namespace edgealloc
