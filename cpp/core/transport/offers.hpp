// Each row's best buy: the server where its cost plus the price is least.
#pragma once

#include <vector>

#include "transport/market.hpp"

namespace edgealloc {

// The costs of some rows, few enough to stay in cache.
struct Batch {
  static constexpr int kMostRows = 128;

  const Terminal* numbers;
  int count;
  const double* const* rows;  // and as many more as the kernel looks ahead
};

// Calls visit(batch) for the rows of the part that have units, in order.
template <class Visit>
void for_each_batch(const Market& market, Part part, Control& control, Visit visit) {
  const Delays& costs = *market.costs;
  const std::size_t servers = costs.servers();
  const auto size =
      static_cast<int>(std::min<std::size_t>(padded(1 + 2048 / servers), Batch::kMostRows));
  Buffer<double> copies;
  for_each_tile(part, control, [&](Terminal first, int all) {
    Terminal numbers[Tile::kRows];
    const double* rows[Tile::kRows + kMostLanes + kRowsAhead];
    const int count = market.list_rows(first, all, numbers);
    if (count == 0) return;
    const bool in_place = costs.locate({numbers, numbers + count}, rows);
    if (!in_place) {
      copies.resize(size * servers);
      for (int k = 0; k < count; ++k) rows[k] = k < size ? &copies[k * servers] : rows[k - size];
    }
    std::fill_n(rows + count, kMostLanes + kRowsAhead, rows[count - 1]);
    for (int at = 0; at < count; at += size) {
      const int some = std::min(size, count - at);
      if (!in_place) costs.read({numbers + at, numbers + at + some}, copies.data());
      visit(Batch{numbers + at, some, rows + at});
    }
  });
}

// For each row of a batch.
struct Offers {
  Server server[Batch::kMostRows];
  double margin[Batch::kMostRows];  // every other server is dearer by at least this
};

class PriceList {
 public:
  PriceList(const Market& market, const Prices& prices);

  // Ties are spread by the row's number. Throws if a row has no open server within the limit.
  Offers offers(const Batch& batch) const;

 private:
  Server break_tie(const double* costs, Terminal row) const;

  const Market& market_;
  std::vector<Shop::Item> open_;
};

}  // namespace edgealloc
