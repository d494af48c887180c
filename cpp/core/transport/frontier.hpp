// Dijkstra's algorithm on a complete graph whose arcs cost step + price[to] - price[from].
#pragma once

#include <span>
#include <vector>

#include "transport/market.hpp"

namespace edgealloc {

class Frontier {
 public:
  struct Settled {
    Server node;
    double distance;
  };

  // Starts a search with no source. The prices are padded with kForbidden, and stay as they are.
  void start(std::span<const double> prices) {
    prices_ = prices;
    open_price_.assign(prices.begin(), prices.end());
    label_.assign(prices.size(), kForbidden);
    parent_.assign(prices.size(), kNoServer);
    settled_.clear();
    nearest_ = 0;
  }

  void add_source(Server node) { label_[nearest_ = node] = -prices_[node]; }

  // The node to settle next, or kNoServer if no other can be reached.
  Server nearest() const { return distance(nearest_) < kForbidden ? nearest_ : kNoServer; }
  Server parent(Server node) const { return static_cast<Server>(parent_[node]); }
  std::span<const Settled> settled() const { return settled_; }

  // Settles the nearest node, whose arcs have these steps.
  void settle(const double* steps) {
    const Server node = nearest_;
    // Only rounding could make a distance fall.
    const double here = settled_.empty() ? 0 : std::max(settled_.back().distance, distance(node));
    settled_.push_back({node, here});
    open_price_[node] = kForbidden;
    relax(steps, here - prices_[node], node);
  }

  // Looks for the way to the nearest node anew, after a step to it has risen. step(from) gives
  // each.
  template <class Step>
  void reconsider(Step step) {
    double& label = label_[nearest_] = kForbidden;
    for (const auto [from, reached] : settled_) {
      if (const double through = reached - prices_[from] + step(from); through < label) {
        label = through, parent_[nearest_] = from;
      }
    }
    relax(prices_.data(), kForbidden, kNoServer);  // changes nothing but nearest_
  }

 private:
  double distance(Server node) const { return label_[node] + open_price_[node]; }

  void relax(const double* steps, double label, Server node) {
    nearest_ = static_cast<Server>(kernel().relax(steps, label, node, open_price_.data(),
                                                  prices_.size(), label_.data(), parent_.data()));
  }

  std::span<const double> prices_;
  Buffer<double>
      open_price_;        // kForbidden once a node is settled, which takes it out of the search
  Buffer<double> label_;  // the distance less the price
  Buffer<double> parent_;
  std::vector<Settled> settled_;
  Server nearest_ = 0;
};

}  // namespace edgealloc
