// Delays in a dense array of any numeric type and any strides, read where they lie.
#pragma once

#include <optional>

#include "delays/delays.hpp"
#include "delays/element.hpp"

namespace edgealloc {

// A two-dimensional array's memory. Strides are in bytes, and may be 0 or negative.
struct Grid {
  const std::byte* data;
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride;

  std::ptrdiff_t offset(Terminal row, Server column) const {
    return row * row_stride + column * column_stride;
  }
  const std::byte* at(Terminal row, Server column) const { return data + offset(row, column); }
};

class Matrix final : public Delays {
 public:
  // A nonzero byte in `forbidden` forbids that pair, whatever its value.
  Matrix(Count terminals, Count servers, Element element, Grid values,
         std::optional<Grid> forbidden = {});

  // Doubles, one row after another.
  Matrix(Count terminals, Count servers, const double* values);

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override;

  // As read(), a column at a time, with `stride` values from one row of `out` to the next.
  void read_by_columns(std::span<const Terminal> rows, double* out, std::size_t stride) const;

  // The delays to one server from `count` rows, in place or converted into `scratch`.
  const double* column(Server server, Terminal first, int count, double* scratch) const;

 private:
  bool fill(Terminal first, int count, Tile& tile) const override;
  const double* packed_rows() const override;
  template <class T>
  bool fill_in_place(Terminal first, int count, Tile& tile) const;
  void read_row(Terminal row, double* out) const;
  void forbid(Terminal row, Server server, double& delay) const;

  Element element_;
  Grid values_;
  std::optional<Grid> forbidden_;
  bool by_columns_;  // whether a column's values lie closer together than a row's
  bool in_place_;    // whether the kernels can take the memory as it is
};

}  // namespace edgealloc
