// The loops behind great-circle delays. As vectors.hpp says, each kernel compiles its own copy.
//
// They call no sine or arcsine from the system, for two reasons. Those differ between systems in
// the last bit, and the solver needs an arc that never falls as the chord grows, to the last bit,
// so that it can compare chords in place of delays.
#pragma once

#include <math.h>

#include "kernels/kernel.hpp"

namespace edgealloc {
namespace {

constexpr double kPi = 3.141592653589793;

// A power series whose k-th coefficient is the one before times ratio(k).
template <int kTerms>
struct Series {
  constexpr explicit Series(double (*ratio)(double)) {
    for (int k = 1; k < kTerms; ++k) coefficients[k] = coefficients[k - 1] * ratio(k);
  }

  template <int kFirst = 0>
  constexpr double at(double x) const {
    if constexpr (kFirst + 1 == kTerms) {
      return coefficients[kFirst];
    } else {
      return coefficients[kFirst] + x * at<kFirst + 1>(x);
    }
  }

  double coefficients[kTerms] = {1};
};

// In x squared. Each is cut where the next term is under a double's precision, for x up to pi / 4
// (sine and cosine) or 1 / 2 (arcsine).
constexpr Series<9> kSineOverX([](double k) { return -1 / (2 * k * (2 * k + 1)); });
constexpr Series<9> kCosine([](double k) { return -1 / (2 * k * (2 * k - 1)); });
constexpr int kArcsineTerms = 24;
constexpr Series<kArcsineTerms> kArcsineOverX([](double k) {
  return (2 * k - 1) * (2 * k - 1) / (2 * k * (2 * k + 1));
});

inline double nearest_whole(double x) { return x + 0x1.8p52 - 0x1.8p52; }

// Right angles come off exactly, so the poles are single points and 180 E is 180 W.
inline void sine_and_cosine(double degrees, double& sine, double& cosine) {
  const double right_angles = nearest_whole(degrees * (1.0 / 90));
  const double x = (degrees - 90 * right_angles) * (kPi / 180);
  const double s = x * kSineOverX.at(x * x), c = kCosine.at(x * x);
  const double turn = right_angles - 4 * nearest_whole(right_angles / 4);  // from -2 to 2
  const double turn_sine = turn * (2 - fabs(turn)), turn_cosine = 1 - fabs(turn);
  sine = s * turn_cosine + c * turn_sine;
  cosine = c * turn_cosine - s * turn_sine;
}

inline void unit_vectors(const double* __restrict latitudes, const double* __restrict longitudes,
                         std::size_t count, double* __restrict x, double* __restrict y,
                         double* __restrict z) {
  for (std::size_t k = 0; k < count; ++k) {
    double from_axis, east, toward_greenwich;
    sine_and_cosine(latitudes[k], z[k], from_axis);
    sine_and_cosine(longitudes[k], east, toward_greenwich);
    x[k] = from_axis * toward_greenwich;
    y[k] = from_axis * east;
  }
}

inline double squared_length(double x, double y, double z) { return x * x + y * y + z * z; }

inline void squared_chords(const double* x, const double* y, const double* z, std::size_t count,
                           double to_x, double to_y, double to_z, double* __restrict out) {
  for (std::size_t k = 0; k < count; ++k)
    out[k] = squared_length(x[k] - to_x, y[k] - to_y, z[k] - to_z);
}

// A row's last vector spills into the next row, which is written later, but never past the end.
template <class Vector>
void chord_rows(const Points& from, const Points& to, double* out) {
  const std::size_t servers = to.count;
  const double *to_x = to.x, *to_y = to.y, *to_z = to.z;
  for (std::size_t k = 0, rows = from.count; k < rows; ++k, out += servers) {
    if ((rows - k) * servers < padded(servers)) {
      squared_chords(to_x, to_y, to_z, servers, from.x[k], from.y[k], from.z[k], out);
      continue;
    }
    const auto x = Vector::splat(from.x[k]), y = Vector::splat(from.y[k]),
               z = Vector::splat(from.z[k]);
    const auto square = [](const double* there, auto here) {
      const auto side = Vector::subtract(Vector::load(there), here);
      return Vector::multiply(side, side);
    };
    for (std::size_t i = 0; i < servers; i += Vector::kLanes) {
      const auto level = Vector::add(square(to_x + i, x), square(to_y + i, y));
      Vector::store(out + i, Vector::add(level, square(to_z + i, z)));
    }
  }
}

// Replaces kVectors vectors of sines, up to 1 / 2, by their angles. Each step of a series waits
// for the one before, so several go side by side.
template <class Vector, std::size_t kVectors>
void arcsines(double* values) {
  decltype(Vector::splat(0)) squares[kVectors], sums[kVectors];
  for (std::size_t v = 0; v < kVectors; ++v) {
    const auto x = Vector::load(values + v * Vector::kLanes);
    squares[v] = Vector::multiply(x, x);
    sums[v] = Vector::splat(kArcsineOverX.coefficients[kArcsineTerms - 1]);
  }
  for (int term = kArcsineTerms - 2; term >= 0; --term) {
    const auto coefficient = Vector::splat(kArcsineOverX.coefficients[term]);
    for (std::size_t v = 0; v < kVectors; ++v)
      sums[v] = Vector::add(coefficient, Vector::multiply(squares[v], sums[v]));
  }
  for (std::size_t v = 0; v < kVectors; ++v, values += Vector::kLanes)
    Vector::store(values, Vector::multiply(Vector::load(values), sums[v]));
}

// Every step is a rounded operation that is monotone in its input, since the series has only
// positive terms. The two branches are then joined so that the far one starts no lower.
template <class Vector, std::size_t kVectors>
void some_arcs(double* values, double diameter) {
  constexpr std::size_t kCount = kVectors * Vector::kLanes;
  constexpr double kAtHalf = 0.5 * kArcsineOverX.at(0.25);
  const auto half = Vector::splat(0.5), zero = Vector::splat(0);
  double angles[kCount];
  for (std::size_t k = 0; k < kCount; k += Vector::kLanes) {
    auto sine = Vector::multiply(Vector::root(Vector::load(values + k)), half);
    Vector::store(values + k, sine);
    if (Vector::at_most(half, sine)) {  // roots are slow, and few maps have such long chords
      const auto rest = Vector::max(Vector::subtract(Vector::splat(1), sine), zero);
      sine = Vector::if_at_most(sine, half, sine, Vector::root(Vector::multiply(rest, half)));
    }
    Vector::store(angles + k, sine);
  }
  arcsines<Vector, kVectors>(angles);
  for (std::size_t k = 0; k < kCount; k += Vector::kLanes) {
    const auto near = Vector::load(angles + k);
    const auto far = Vector::subtract(Vector::splat(kPi / 2), Vector::add(near, near));
    const auto angle = Vector::if_at_most(Vector::load(values + k), half, near,
                                          Vector::max(far, Vector::splat(kAtHalf)));
    Vector::store(values + k, Vector::multiply(Vector::splat(diameter), angle));
  }
}

template <class Vector>
void arcs(double* values, std::size_t count, double diameter) {
  constexpr std::size_t kVectors = 8, kCount = kVectors * Vector::kLanes;
  for (; count >= kCount; count -= kCount, values += kCount)
    some_arcs<Vector, kVectors>(values, diameter);
  if (count == 0) return;
  double rest[kCount] = {};
  for (std::size_t k = 0; k < count; ++k) rest[k] = values[k];
  if (count <= Vector::kLanes) {
    some_arcs<Vector, 1>(rest, diameter);
  } else {
    some_arcs<Vector, kVectors>(rest, diameter);
  }
  for (std::size_t k = 0; k < count; ++k) values[k] = rest[k];
}

}  // namespace
}  // namespace edgealloc
