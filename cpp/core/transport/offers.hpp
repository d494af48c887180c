// Each row's best buy: the server where its cost plus the price is least.
#pragma once

#include <numeric>
#include <vector>

#include "transport/market.hpp"

namespace edgealloc {

// The costs of consecutive rows, few enough to stay in cache.
struct Batch {
  static constexpr int kMostRows = 128;

  Terminal first;
  int count;
  const double* const* rows;  // and as many more as the kernel looks ahead
};

// Calls visit(batch) for the rows of the part, in order.
template <class Visit>
void for_each_batch(const Delays& costs, Part part, Control& control, Visit visit) {
  const std::size_t servers = costs.servers();
  const auto size =
      static_cast<int>(std::min<std::size_t>(padded(1 + 2048 / servers), Batch::kMostRows));
  Buffer<double> copies;
  for_each_tile(part, control, [&](Terminal first, int count) {
    Terminal numbers[Tile::kRows];
    const double* rows[Tile::kRows + kMostLanes + kRowsAhead];
    std::iota(numbers, numbers + count, first);
    const bool in_place = costs.locate({numbers, numbers + count}, rows);
    if (!in_place) {
      copies.resize(size * servers);
      for (int k = 0; k < count; ++k) rows[k] = &copies[k % size * servers];
    }
    std::fill_n(rows + count, kMostLanes + kRowsAhead, rows[count - 1]);
    for (int at = 0; at < count; at += size) {
      const int some = std::min(size, count - at);
      if (!in_place) costs.read({numbers + at, numbers + at + some}, copies.data());
      visit(Batch{first + at, some, rows + at});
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
