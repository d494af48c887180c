#include "delays/columns.hpp"

#include <utility>

namespace edgealloc {

Columns::Columns(std::vector<Matrix> columns)
    : Delays(columns.empty() ? 0 : columns.front().terminals(), std::ssize(columns)),
      columns_(std::move(columns)) {
  for (const Matrix& column : columns_) {
    if (column.terminals() != terminals() || column.servers() != 1) {
      throw std::invalid_argument("the columns differ in shape");
    }
  }
}

bool Columns::fill(Terminal first, int count, Tile& tile) const {
  double* scratch = tile.scratch(count);
  return tile.from_columns(count, tile.band,
                           [&](Server i) { return columns_[i].column(0, first, count, scratch); });
}

void Columns::read(std::span<const Terminal> rows, double* out) const {
  for (Server i = 0; i < servers(); ++i) columns_[i].read_by_columns(rows, out + i, servers());
}

void Columns::gather(std::span<const Terminal> rows, const Server* servers, double* out) const {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    out[k] = *columns_[servers[k]].column(0, rows[k], 1, out + k);
  }
}

}  // namespace edgealloc
