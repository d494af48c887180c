// The loops of the threshold method, over the vector types of vectors.hpp, and a whole Kernel.
#pragma once

#include "kernels/prices.hpp"
#include "kernels/savings.hpp"
#include "kernels/sphere.hpp"
#include "kernels/vectors.hpp"

namespace edgealloc {
namespace {

template <class Vector, class T = typename Vector::Value>
bool compare(const T* values, std::size_t count, T low, T high, std::uint64_t* sure,
             std::uint64_t* maybe, std::size_t ahead) {
  const auto lows = Vector::splat(low), highs = Vector::splat(high), zeros = Vector::splat(0);
  constexpr std::uint64_t kAllLanes = (std::uint64_t{1} << Vector::kLanes) - 1;
  std::uint64_t valid = kAllLanes;
  const auto compare_word = [&](const T* block, std::size_t w) {
    std::uint64_t under_low = 0, under_high = 0;
    for (std::size_t k = 0; k < 64; k += Vector::kLanes) {
      const auto delays = Vector::load(block + k);
      under_low |= Vector::at_most(delays, lows) << k;
      under_high |= Vector::at_most(delays, highs) << k;
      valid &= Vector::at_most(zeros, delays);
    }
    sure[w] = under_low;
    maybe[w] = under_high;
  };

  const std::size_t whole = count / 64, rest = count % 64;
  for (std::size_t w = 0; w < whole; ++w) {
    for (std::size_t k = 0; k < 64; k += 64 / sizeof(T)) prefetch(values + w * 64 + k, ahead);
    compare_word(values + w * 64, w);
  }
  if (rest != 0) {
    T padded[64] = {};
    for (std::size_t k = 0; k < rest; ++k) padded[k] = values[whole * 64 + k];
    compare_word(padded, whole);
    sure[whole] &= (std::uint64_t{1} << rest) - 1;
    maybe[whole] &= (std::uint64_t{1} << rest) - 1;
  }
  return valid == kAllLanes;
}

// Swaps the off-diagonal blocks of every square of side 2 * kSide, then those of half the size.
template <std::size_t kSide = 32>
void transpose(std::uint64_t* bits) {
  constexpr std::uint64_t kLeft = ~std::uint64_t{0} / ((std::uint64_t{1} << kSide) + 1);
  for (std::size_t corner = 0; corner < 64; corner += 2 * kSide) {
    std::uint64_t* upper = bits + corner * kTransposeLanes;
    std::uint64_t* lower = upper + kSide * kTransposeLanes;
    for (std::size_t k = 0; k < kSide * kTransposeLanes; ++k) {
      const std::uint64_t differing = (upper[k] >> kSide ^ lower[k]) & kLeft;
      upper[k] ^= differing << kSide;
      lower[k] ^= differing;
    }
  }
  if constexpr (kSide > 1) transpose<kSide / 2>(bits);
}

// A minimum may see a value twice, so the last vector overlaps the one before and needs no tail.
template <class Vector>
double least_exit(const double* row, const double* floor, std::size_t count) {
  if constexpr (Vector::kLanes > 1) {
    if (count < Vector::kLanes) return least_exit<Scalar<double>>(row, floor, count);
  }
  const auto exits = [&](std::size_t i) {
    return Vector::max(Vector::load(row + i), Vector::load(floor + i));
  };
  const std::size_t last = count - Vector::kLanes;
  auto least = exits(last);
  for (std::size_t i = 0; i < last; i += Vector::kLanes) least = Vector::min(least, exits(i));
  return Vector::least(least);
}

inline void keep_least(const double* row, double* least, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) least[i] = Scalar<double>::min(row[i], least[i]);
}

template <class Doubles, class Floats>
constexpr Kernel make_kernel(const char* name) {
  return {name,
          compare<Doubles>,
          compare<Floats>,
          transpose<>,
          least_exit<Doubles>,
          keep_least,
          best_offers<Doubles>,
          sum_of_offers<Doubles>,
          lower_floors<Doubles>,
          relax<Doubles>,
          shortlist<Doubles>,
          savings<Doubles>,
          serve<Doubles>,
          keep_two<Doubles>,
          unit_vectors,
          squared_chords,
          chord_rows<Doubles>,
          arcs<Doubles>};
}

}  // namespace
}  // namespace edgealloc
