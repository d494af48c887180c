// Delays as one array for each server, as a data frame may hold them.
#pragma once

#include <vector>

#include "delays/matrix.hpp"

namespace edgealloc {

class Columns final : public Delays {
 public:
  // Each matrix has one column, and all have as many rows.
  explicit Columns(std::vector<Matrix> columns);

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override;

 private:
  bool fill(Terminal first, int count, Tile& tile) const override;

  std::vector<Matrix> columns_;
};

}  // namespace edgealloc
