// The vocabulary of the core.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>

namespace edgealloc {

using Terminal = std::int32_t;
using Server = std::int32_t;
using Group = std::int32_t;
using Count = std::int64_t;  // of rows, devices or slots
using Word = std::uint64_t;

inline constexpr Count kMaxTerminals = std::numeric_limits<Terminal>::max();
inline constexpr Count kMaxDevices = Count{1} << 53;
inline constexpr Server kMaxServers = 10'000;
inline constexpr Server kMaxCandidates = 100'000;  // where nothing is m x m
inline constexpr Server kNoServer = -1;
inline constexpr double kForbidden = std::numeric_limits<double>::infinity();
inline constexpr double kLargestDelay = std::numeric_limits<double>::max();

inline double just_below(double delay) { return std::nextafter(delay, -kForbidden); }
inline double just_above(double delay) { return std::nextafter(delay, kForbidden); }

// Capacities of up to kMaxDevices could overflow in a sum, so it stops at more than is ever needed.
inline Count add_slots(Count sum, Count more) { return std::min(sum + more, 4 * kMaxDevices); }

// The devices of consecutive rows, which with a step of 0 are the same for all.
struct Weights {
  const Count* first;
  std::size_t step;

  Count operator[](std::size_t k) const { return first[k * step]; }
};

// A place in [0, size) that differs widely between consecutive numbers.
inline std::size_t scatter(std::int32_t number, std::size_t size) {
  return Word{static_cast<std::uint32_t>(number) * 0x9E3779B9u} * size >> 32;
}

// The next state of a generator that gives the same numbers everywhere. Use its upper half.
inline Word next_random(Word random) { return random * 6364136223846793005 + 1442695040888963407; }

// Each loop that goes on until it is done calls this once a round, so that a fault cannot hang it.
inline void require_progress(bool made, const char* loop) {
  if (made) return;
  throw std::logic_error(std::string("internal error: a round of ") + loop +
                         " made no progress. Unless the delays changed meanwhile, this is a bug");
}

// The thresholds in (low, high]. Both ends are finite.
struct Band {
  double low;
  double high;

  bool empty() const { return low == high; }
};

}  // namespace edgealloc
