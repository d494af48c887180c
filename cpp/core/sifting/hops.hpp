// The delays from terminals to sites, by way of the best server between them.
//
// A plan's databases cover the terminals in this sense, whichever servers it opens.
#pragma once

#include "kernels/kernel.hpp"
#include "sifting/ground.hpp"

namespace edgealloc {

class Hops final : public Delays {
 public:
  // Row j of the backbone is from a database on server j. It must outlive this.
  Hops(Ground ground, std::span<const double> backbone)
      : Delays(ground.delays.terminals(), ground.servers()),
        ground_(std::move(ground)),
        backbone_(backbone) {}

  void read(std::span<const Terminal> rows, double* out) const override {
    for (const Terminal terminal : rows) {
      const std::vector<double> own = ground_.row(terminal);
      for (Server site = 0; site < servers(); ++site) *out++ = by_way_of_best(own, site);
    }
  }

  void gather(std::span<const Terminal> rows, const Server* sites, double* out) const override {
    std::vector<double> own;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (k == 0 || rows[k] != rows[k - 1]) own = ground_.row(rows[k]);
      out[k] = by_way_of_best(own, sites[k]);
    }
  }

 private:
  double by_way_of_best(std::span<const double> own, Server site) const {
    return kernel().least_exit(own.data(), &backbone_[site * own.size()], own.size());
  }

  const Ground ground_;
  const std::span<const double> backbone_;
};

}  // namespace edgealloc
