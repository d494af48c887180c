#include "delays/subset.hpp"

#include <utility>

namespace edgealloc {

Subset::Subset(const Delays& whole, std::vector<Terminal> rows)
    : Delays(std::ssize(rows), whole.servers()), whole_(whole), rows_(std::move(rows)) {}

std::vector<Terminal> Subset::in_whole(std::span<const Terminal> rows) const {
  std::vector<Terminal> mapped(rows.size());
  std::ranges::transform(rows, mapped.begin(), [&](Terminal row) { return rows_[row]; });
  return mapped;
}

void Subset::read(std::span<const Terminal> rows, double* out) const {
  whole_.read(in_whole(rows), out);
}

void Subset::gather(std::span<const Terminal> rows, const Server* servers, double* out) const {
  whole_.gather(in_whole(rows), servers, out);
}

bool Subset::locate(std::span<const Terminal> rows, const double** out) const {
  return whole_.locate(in_whole(rows), out);
}

}  // namespace edgealloc
