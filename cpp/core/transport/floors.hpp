// For each two servers, no more than the cost of moving any row from the first to the second.
#pragma once

#include "transport/market.hpp"

namespace edgealloc {

class Floors {
 public:
  // Only the servers that these prices leave open have floors. They start at kForbidden.
  Floors(const Market& market, const Prices& prices, Control& control);

  // The floors from one server. They are padded, with a place to spare after the last server's.
  double* operator[](Server from) { return &values_[from * stride_]; }
  const double* operator[](Server from) const { return &values_[from * stride_]; }
  std::size_t stride() const { return stride_; }

  void clear(Server from) { std::fill_n((*this)[from], stride_, kForbidden); }

  // Takes in the moves of `count` rows, which have these costs and are on these servers.
  void add(const double* const* costs, const Server* homes, std::size_t count) {
    kernel().lower_floors(costs, homes, count, market_->servers(), market_->limit, values_.data(),
                          stride_);
  }

  // Takes in the floors from one server that other rows have given.
  void add(const Floors& other, Server from) {
    kernel().keep_least(other[from], (*this)[from], stride_);
  }

 private:
  const Market* market_;
  std::size_t stride_;
  Buffer<double> values_;
};

inline Floors::Floors(const Market& market, const Prices& prices, Control& control)
    : market_(&market), stride_(padded(prices.size() + 1)), values_(prices.size() * stride_) {
  for (Server i = 0; i < market.servers(); ++i) {
    if (i % 256 == 255) control.check();
    if (prices[i] < kForbidden) clear(i);
  }
}

}  // namespace edgealloc
