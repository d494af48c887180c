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
constexpr Series<24> kArcsineOverX([](double k) {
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

// Every step is a rounded operation that is monotone in its input, since the series has only
// positive terms. The two branches are then joined so that the far one starts no lower.
inline void arcs(double* values, std::size_t count, double diameter) {
  constexpr double kAtHalf = 0.5 * kArcsineOverX.at(0.25);
  for (std::size_t k = 0; k < count; ++k) {
    const double half_chord = sqrt(values[k]) / 2;
    const bool near = half_chord <= 0.5;
    const double rest = half_chord < 1 ? 1 - half_chord : 0;
    const double x = near ? half_chord : sqrt(rest / 2);
    const double arcsine = x * kArcsineOverX.at(x * x);
    const double far = kPi / 2 - 2 * arcsine;
    values[k] = diameter * (near ? arcsine : far > kAtHalf ? far : kAtHalf);
  }
}

}  // namespace
}  // namespace edgealloc
