#include "delays/matrix.hpp"

#include <array>
#include <cstdlib>

namespace edgealloc {
namespace {

constexpr std::size_t kPicksAtOnce = 256;
constexpr std::size_t kAhead = 8;  // rows

bool is_aligned(const Grid& grid, std::ptrdiff_t bytes) {
  return reinterpret_cast<std::uintptr_t>(grid.data) % bytes == 0 && grid.row_stride % bytes == 0 &&
         grid.column_stride % bytes == 0;
}

}  // namespace

Matrix::Matrix(Count terminals, Count servers, Element element, Grid values,
               std::optional<Grid> forbidden)
    : Delays(terminals, servers),
      element_(element),
      values_(values),
      forbidden_(forbidden),
      by_columns_(servers == 1 || std::abs(values.row_stride) < std::abs(values.column_stride)) {
  const std::ptrdiff_t bytes = element.bytes();
  const bool packed = by_columns_
                          ? values.row_stride == bytes
                          : values.column_stride == bytes && values.row_stride == bytes * servers;
  in_place_ = packed && !forbidden && is_aligned(values, bytes) &&
              (element.is_double() || element.is_float());
}

Matrix::Matrix(Count terminals, Count servers, const double* values)
    : Matrix(terminals, servers, Element('f', sizeof(double)),
             {reinterpret_cast<const std::byte*>(values),
              static_cast<std::ptrdiff_t>(servers * sizeof(double)), sizeof(double)}) {}

void Matrix::forbid(Terminal row, Server server, double& delay) const {
  if (*forbidden_->at(row, server) != std::byte{0}) delay = kForbidden;
}

void Matrix::read_row(Terminal row, double* out) const {
  element_.convert(values_.at(row, 0), values_.column_stride, servers(), out);
  if (!forbidden_) return;
  for (Server i = 0; i < servers(); ++i) forbid(row, i, out[i]);
}

const double* Matrix::column(Server server, Terminal first, int count, double* scratch) const {
  const std::byte* start = values_.at(first, server);
  if (in_place_ && by_columns_ && element_.is_double()) {
    return reinterpret_cast<const double*>(start);
  }
  element_.convert(start, values_.row_stride, count, scratch);
  if (forbidden_) {
    for (int k = 0; k < count; ++k) forbid(first + k, server, scratch[k]);
  }
  return scratch;
}

template <class T>
bool Matrix::fill_in_place(Terminal first, int count, Tile& tile) const {
  const auto start = [&](Server i) { return reinterpret_cast<const T*>(values_.at(first, i)); };
  return by_columns_ ? tile.from_columns(count, tile.band, start, values_.column_stride)
                     : tile.from_rows(start(0), count);
}

bool Matrix::fill(Terminal first, int count, Tile& tile) const {
  if (in_place_) {
    return element_.is_double() ? fill_in_place<double>(first, count, tile)
                                : fill_in_place<float>(first, count, tile);
  }
  if (by_columns_) {
    double* scratch = tile.scratch(count);
    return tile.from_columns(count, tile.band,
                             [&](Server i) { return column(i, first, count, scratch); });
  }
  return Delays::fill(first, count, tile);
}

const double* Matrix::packed_rows() const {
  const bool packed = in_place_ && !by_columns_ && element_.is_double();
  return packed ? reinterpret_cast<const double*>(values_.data) : nullptr;
}

void Matrix::read(std::span<const Terminal> rows, double* out) const {
  if (by_columns_ && rows.size() >= kAhead) return read_by_columns(rows, out, servers());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (k + kAhead < rows.size()) {
      prefetch(values_.at(rows[k + kAhead], 0));
      prefetch(values_.at(rows[k + kAhead], servers() - 1));
    }
    read_row(rows[k], out + k * servers());
  }
}

void Matrix::read_by_columns(std::span<const Terminal> rows, double* out,
                             std::size_t stride) const {
  std::array<std::ptrdiff_t, kPicksAtOnce> offsets;
  std::array<double, kPicksAtOnce> picked;
  for (std::size_t first = 0; first < rows.size(); first += kPicksAtOnce) {
    const std::size_t count = std::min(kPicksAtOnce, rows.size() - first);
    for (std::size_t k = 0; k < count; ++k) offsets[k] = values_.offset(rows[first + k], 0);
    for (Server i = 0; i < servers(); ++i) {
      for (std::size_t k = 0; k < count && i + 1 < servers(); ++k)
        prefetch(values_.at(0, i + 1) + offsets[k]);
      element_.pick(values_.at(0, i), {offsets.data(), count}, picked.data());
      for (std::size_t k = 0; k < count; ++k) {
        if (forbidden_) forbid(rows[first + k], i, picked[k]);
        out[(first + k) * stride + i] = picked[k];
      }
    }
  }
}

void Matrix::gather(std::span<const Terminal> rows, const Server* servers, double* out) const {
  std::array<std::ptrdiff_t, kPicksAtOnce> offsets;
  for (std::size_t first = 0; first < rows.size(); first += kPicksAtOnce) {
    const std::size_t count = std::min(kPicksAtOnce, rows.size() - first);
    for (std::size_t k = 0; k < count; ++k) {
      offsets[k] = values_.offset(rows[first + k], servers[first + k]);
    }
    element_.pick(values_.data, {offsets.data(), count}, out + first);
  }
  if (!forbidden_) return;
  for (std::size_t k = 0; k < rows.size(); ++k) forbid(rows[k], servers[k], out[k]);
}

}  // namespace edgealloc
