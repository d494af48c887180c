// The masks of up to kRows consecutive terminals, at both ends of a band.
//
// The kernel turns any run of delays into a run of bits. Where the run is many rows, each row's
// bits are then cut out of it; where the runs are columns, the bits are transposed. Either way
// the delays are read once, in memory order, in full vectors whatever the number of servers.
#pragma once

#include <algorithm>
#include <optional>

#include "base/buffer.hpp"
#include "base/control.hpp"
#include "base/masks.hpp"
#include "kernels/kernel.hpp"

namespace edgealloc {

class Tile {
 public:
  static constexpr int kRows = 64 * kTransposeLanes;

  Tile(Server servers, Band ends, Count most_rows);

  // Makes masks `at` and onward from `count` rows that lie one after another. Like from_columns(),
  // returns false if a value is negative or NaN.
  template <class T>
  bool from_rows(const T* values, int count, int at = 0) {
    const std::size_t bits = static_cast<std::size_t>(count) * servers_;
    reserve_bits(words_for(bits) + 1);
    const bool valid = compare(values, bits, band, sure_bits_.data(), maybe_bits_.data(), kPage);
    cut_rows(count, at);
    return valid;
  }

  // Makes `count` masks from column(server), a pointer to that server's values, compared with
  // `ends`. If the columns lie `spacing` bytes apart, each is loaded during the one before.
  template <class Column>
  bool from_columns(int count, Band ends, Column column, std::size_t spacing = kPage) {
    bool valid = true;
    for (Server first = 0; first < servers_; first += 64) {
      sure_bits_.assign(kRows, 0);
      maybe_bits_.assign(kRows, 0);
      for (Server i = 0; i < std::min(64, servers_ - first); ++i) {
        valid &= compare(column(first + i), count, ends, &sure_bits_[i * kTransposeLanes],
                         &maybe_bits_[i * kTransposeLanes], spacing);
      }
      transpose_columns(count, first / 64);
    }
    return valid;
  }

  // Adds one delay to masks that the source has cleared.
  void enter(int at, Server server, double delay) {
    sure[at][server >> 6] |= Word{delay <= band.low} << (server & 63);
    maybe[at][server >> 6] |= Word{delay <= band.high} << (server & 63);
  }

  // Room for a source to convert or compute values in.
  double* scratch(std::size_t count);

  const Band band;
  std::optional<Band> translated;  // for a source to keep the band in its own measure
  Masks sure;                      // the servers within band.low
  Masks maybe;  // the servers within band.high; of no meaning if the band is empty

 private:
  static constexpr std::size_t kPage = 4096;  // where the processor's own prefetching stops

  static bool compare(const double* values, std::size_t count, Band ends, Word* low, Word* high,
                      std::size_t ahead);
  static bool compare(const float* values, std::size_t count, Band ends, Word* low, Word* high,
                      std::size_t ahead);
  void reserve_bits(std::size_t words);
  void cut_rows(int count, int at);
  void transpose_columns(int count, std::size_t word);

  Server servers_;
  Buffer<Word> sure_bits_, maybe_bits_;
  Buffer<double> scratch_;
};

// Calls visit(first, count) for each run of at most Tile::kRows terminals in the part.
template <class Visit>
void for_each_tile(Part part, Control& control, Visit visit) {
  for (Count first = part.begin; first < part.end; first += Tile::kRows) {
    control.check();
    visit(static_cast<Terminal>(first),
          static_cast<int>(std::min<Count>(Tile::kRows, part.end - first)));
  }
}

}  // namespace edgealloc
