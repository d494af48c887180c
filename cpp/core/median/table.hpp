// The costs of serving each terminal, laid out for passes that take one server at a time.
//
// A column is a server, or one of the few ways out that are always open. Terminals that lie near
// each other share a block of kBlock rows, so most blocks are too far from a server to matter.
#pragma once

#include <vector>

#include "kernels/kernel.hpp"
#include "model/problem.hpp"

namespace edgealloc {

class Table {
 public:
  // A pair above the limit is forbidden. The problem's outliers all go unserved, at no cost. A
  // sample may not fit where the whole does, so with `overflow` any device may leave at a high one.
  // Its rows are those that have devices; there must be some. The delays must have been checked.
  Table(const Problem& problem, double limit, bool overflow, Control& control);

  Server servers() const { return servers_; }
  Server columns() const { return static_cast<Server>(capacity_.size()); }
  Terminal rows() const { return static_cast<Terminal>(terminals_.size()); }
  std::size_t stride() const { return padded(terminals_.size()); }

  // Both are padded, with rows that have no devices and reach nothing.
  const double* column(Server i) const { return costs_.data() + i * stride(); }
  const double* weights() const { return weights_.data(); }

  std::span<const Count> demand() const { return demand_; }
  Count capacity(Server i) const { return capacity_[i]; }
  Count devices() const { return devices_; }
  Terminal terminal(Terminal row) const { return terminals_[row]; }

  double scale() const { return scale_; }      // a cost is a delay times this power of two
  bool is_whole() const { return is_whole_; }  // then so is every total

 private:
  void read(const Delays& delays, double limit, Control& control);
  void gather_near(std::span<Terminal> order) const;

  Server servers_;
  std::vector<Terminal> terminals_;
  std::vector<Count> demand_, capacity_;
  std::vector<double> weights_;
  Buffer<double> costs_;
  Count devices_;
  double largest_ = 0, scale_ = 1;
  bool is_whole_ = true;
};

}  // namespace edgealloc
