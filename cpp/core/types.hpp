// The vocabulary of the core.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace edgealloc {

using Terminal = std::int32_t;
using Server = std::int32_t;
using Group = std::int32_t;
using Count = std::int64_t;  // of terminals or slots; capacities are at most n, so sums fit
using Word = std::uint64_t;

inline constexpr Count kMaxTerminals = std::numeric_limits<Terminal>::max();
inline constexpr Server kMaxServers = 10'000;
inline constexpr Server kNoServer = -1;
inline constexpr double kForbidden = std::numeric_limits<double>::infinity();
inline constexpr double kLargestDelay = std::numeric_limits<double>::max();

inline double just_below(double delay) { return std::nextafter(delay, -kForbidden); }
inline double just_above(double delay) { return std::nextafter(delay, kForbidden); }

// The thresholds in (low, high]. Both ends are finite.
struct Band {
  double low;
  double high;

  bool empty() const { return low == high; }
};

}  // namespace edgealloc
