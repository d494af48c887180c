#include "transport/shares.hpp"

#include <algorithm>

namespace edgealloc {

Count Shares::piece(Terminal row, Server server) const {
  const std::vector<Piece>& pieces = pieces_[server];
  const auto found = std::ranges::lower_bound(pieces, row, {}, &Piece::row);
  return found != pieces.end() && found->row == row ? found->units : 0;
}

void Shares::add(Terminal row, Server server, Count change) {
  std::vector<Piece>& pieces = pieces_[server];
  const auto found = std::ranges::lower_bound(pieces, row, {}, &Piece::row);
  if (found == pieces.end() || found->row != row) {
    pieces.insert(found, {row, change});
  } else if ((found->units += change) == 0) {
    pieces.erase(found);
  }
}

void Shares::move(Terminal row, Server from, Server to, Count count) {
  const Count all = all_of(row);
  if (count == all) {
    home_[row] = to;
    return;
  }
  add(row, from, is_split_[row] ? -count : all - count);
  add(row, to, count);
  is_split_[row] = piece(row, to) < all;
  if (is_split_[row]) return;
  add(row, to, -all);
  home_[row] = to;
}

std::vector<Split> Shares::splits() const {
  std::vector<Split> splits;
  for (Server i = 0; i < std::ssize(pieces_); ++i) {
    for (const auto [row, units] : pieces_[i]) splits.push_back({row, i, units});
  }
  std::ranges::stable_sort(splits, {}, &Split::row);
  return splits;
}

}  // namespace edgealloc
