// Delays in compressed sparse rows. A pair that is not stored is forbidden.
#pragma once

#include "delays/delays.hpp"
#include "delays/element.hpp"

namespace edgealloc {

// Index is std::int32_t or std::int64_t. A row's servers may be in any order.
template <class Index>
class Sparse final : public Delays {
 public:
  // Throws std::invalid_argument for an index out of range, and BadDelay for a pair stored twice.
  Sparse(Count servers, std::span<const Index> starts, std::span<const Index> columns,
         Element element, const std::byte* values, Control& control);

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override;

 private:
  bool fill(Terminal first, int count, Tile& tile) const override;

  // Converts the values of a row's entries.
  void convert(Terminal row, double* out) const;
  std::span<const Index> columns(Terminal row) const {
    return columns_.subspan(starts_[row], starts_[row + 1] - starts_[row]);
  }

  std::span<const Index> starts_, columns_;
  Element element_;
  const std::byte* values_;
};

}  // namespace edgealloc
