#include "delays/sparse.hpp"

namespace edgealloc {

template <class Index>
Sparse<Index>::Sparse(Count servers, std::span<const Index> starts, std::span<const Index> all,
                      Element element, const std::byte* values, Control& control)
    : Delays(std::ssize(starts) - 1, servers),
      starts_(starts),
      columns_(all),
      element_(element),
      values_(values) {
  if (starts.front() < 0 || !std::ranges::is_sorted(starts) || starts.back() > std::ssize(all)) {
    throw std::invalid_argument("the rows' starts are out of order");
  }
  std::vector<Terminal> last_row(servers, -1);
  for (Terminal row = 0; row < terminals(); ++row) {
    if (row % Tile::kRows == 0) control.check();
    for (const Index i : columns(row)) {
      if (i < 0 || i >= servers) throw std::invalid_argument("a column index is out of range");
      if (last_row[i] == row) throw BadDelay(row, static_cast<Server>(i));
      last_row[i] = row;
    }
  }
}

template <class Index>
void Sparse<Index>::convert(Terminal row, double* out) const {
  const std::ptrdiff_t bytes = element_.bytes();
  element_.convert(values_ + starts_[row] * bytes, bytes, columns(row).size(), out);
}

template <class Index>
bool Sparse<Index>::fill(Terminal first, int count, Tile& tile) const {
  tile.sure.assign_empty(tile.sure.size());
  tile.maybe.assign_empty(tile.maybe.size());
  bool valid = true;
  for (int k = 0; k < count; ++k) {
    double* delay = tile.scratch(servers());
    convert(first + k, delay);
    for (const Index i : columns(first + k)) {
      valid &= *delay >= 0;
      tile.enter(k, static_cast<Server>(i), *delay++);
    }
  }
  return valid;
}

template <class Index>
void Sparse<Index>::read(std::span<const Terminal> rows, double* out) const {
  Buffer<double> stored(servers());
  for (const Terminal row : rows) {
    convert(row, stored.data());
    std::fill_n(out, servers(), kForbidden);
    const double* delay = stored.data();
    for (const Index i : columns(row)) out[i] = *delay++;
    out += servers();
  }
}

template <class Index>
void Sparse<Index>::gather(std::span<const Terminal> rows, const Server* servers,
                           double* out) const {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const std::span<const Index> stored = columns(rows[k]);
    const auto found = std::ranges::find(stored, servers[k]);
    out[k] = kForbidden;
    if (found == stored.end()) continue;
    element_.convert(values_ + (&*found - columns_.data()) * element_.bytes(), 0, 1, out + k);
  }
}

template class Sparse<std::int32_t>;
template class Sparse<std::int64_t>;

}  // namespace edgealloc
