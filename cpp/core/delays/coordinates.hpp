// Great-circle delays between places, computed when they are needed and never stored.
#pragma once

#include <vector>

#include "delays/delays.hpp"

namespace edgealloc {

inline constexpr double kEarthRadiusKm = 6378.137;  // the equatorial one, as in the paper

// In degrees, finite, and within a few turns.
struct Places {
  std::span<const double> latitudes;
  std::span<const double> longitudes;
};

class Coordinates final : public Delays {
 public:
  Coordinates(Places terminals, Places servers, double km_per_ms);

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override;

 private:
  bool fill(Terminal first, int count, Tile& tile) const override;

  // The largest squared chord whose delay is within `threshold`.
  double chord_within(double threshold) const;

  Places terminals_;
  std::vector<double> x_, y_, z_;  // the servers' unit vectors, padded
  double diameter_;                // as a delay
};

}  // namespace edgealloc
