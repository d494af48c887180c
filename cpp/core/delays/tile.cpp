#include "delays/tile.hpp"

#include <cmath>
#include <cstring>
#include <limits>

namespace edgealloc {
namespace {

// The largest float within `threshold`, which the same floats are within.
float round_down(double threshold) {
  constexpr float kLargest = std::numeric_limits<float>::max();
  if (threshold >= kLargest) return kLargest;
  const auto nearest = static_cast<float>(threshold);
  return nearest <= threshold ? nearest : std::nextafter(nearest, -kLargest);
}

// The 64 bits from `offset` on. Reads the word after the one that holds `offset`.
Word bits_from(const Word* bits, std::size_t offset) {
  const Word* pair = bits + offset / 64;
  return pair[0] >> offset % 64 | pair[1] << 1 << (63 - offset % 64);
}

void cut(const Word* bits, std::size_t servers, int count, Word* masks) {
  const Word last = ~Word{0} >> (63 - (servers - 1) % 64);
  if (std::endian::native == std::endian::little && servers <= 56) {  // one load has a whole mask
    for (std::size_t row = 0; row < static_cast<std::size_t>(count); ++row) {
      Word word;
      std::memcpy(&word, reinterpret_cast<const char*>(bits) + row * servers / 8, sizeof word);
      masks[row] = word >> row * servers % 8 & last;
    }
    return;
  }
  with_words(words_for(servers), [=](auto words) {
    for (std::size_t row = 0; row < static_cast<std::size_t>(count); ++row) {
      for (std::size_t w = 0; w < words; ++w) {
        masks[row * words + w] = bits_from(bits, row * servers + w * 64);
      }
      masks[row * words + words - 1] &= last;
    }
  });
}

void spread(Word* bits, int count, Masks& masks, std::size_t word) {
  kernel().transpose(bits);
  Word* out = masks.data() + word;
  const std::size_t words = masks.words();
  for (std::size_t row = 0; row < static_cast<std::size_t>(count); ++row) {
    out[row * words] = bits[row % 64 * kTransposeLanes + row / 64];
  }
}

}  // namespace

Tile::Tile(Server servers, Band ends, Count most_rows)
    : band(ends), sure(servers), maybe(servers), servers_(servers) {
  sure.resize(std::min<Count>(most_rows, kRows));
  maybe.resize(std::min<Count>(most_rows, kRows));
}

double* Tile::scratch(std::size_t count) {
  if (scratch_.size() < count) scratch_.resize(count);
  return scratch_.data();
}

bool Tile::compare(const double* values, std::size_t count, Band ends, Word* low, Word* high,
                   std::size_t ahead) {
  return kernel().compare_doubles(values, count, ends.low, ends.high, low, high, ahead);
}

bool Tile::compare(const float* values, std::size_t count, Band ends, Word* low, Word* high,
                   std::size_t ahead) {
  return kernel().compare_floats(values, count, round_down(ends.low), round_down(ends.high), low,
                                 high, ahead);
}

void Tile::reserve_bits(std::size_t words) {
  if (sure_bits_.size() >= words) return;
  sure_bits_.assign(words, 0);
  maybe_bits_.assign(words, 0);
}

void Tile::cut_rows(int count, int at) {
  cut(sure_bits_.data(), servers_, count, sure[at].data());
  if (!band.empty()) cut(maybe_bits_.data(), servers_, count, maybe[at].data());
}

void Tile::transpose_columns(int count, std::size_t word) {
  spread(sure_bits_.data(), count, sure, word);
  if (!band.empty()) spread(maybe_bits_.data(), count, maybe, word);
}

}  // namespace edgealloc
