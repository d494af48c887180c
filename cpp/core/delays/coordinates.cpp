#include "delays/coordinates.hpp"

#include <bit>

#include "kernels/sphere.hpp"

namespace edgealloc {
namespace {

constexpr std::size_t kBatch = 256;

// Calls visit(first, points) with the unit vectors of rows[first] and some that follow it.
template <class Visit>
void for_each_run(Places places, std::span<const Terminal> rows, Visit visit) {
  double latitudes[kBatch], longitudes[kBatch], x[kBatch], y[kBatch], z[kBatch];
  for (std::size_t first = 0; first < rows.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, rows.size() - first);
    for (std::size_t k = 0; k < count; ++k) {
      latitudes[k] = places.latitudes[rows[first + k]];
      longitudes[k] = places.longitudes[rows[first + k]];
    }
    kernel().unit_vectors(latitudes, longitudes, count, x, y, z);
    visit(first, Points{x, y, z, count});
  }
}

}  // namespace

Coordinates::Coordinates(Places terminals, Places servers, double km_per_ms)
    : Delays(std::ssize(terminals.latitudes), std::ssize(servers.latitudes)),
      terminals_(terminals),
      x_(padded(servers.latitudes.size())),
      y_(x_.size()),
      z_(x_.size()),
      diameter_(2 * kEarthRadiusKm / km_per_ms) {
  if (terminals.longitudes.size() != terminals.latitudes.size() ||
      servers.longitudes.size() != servers.latitudes.size() ||
      !(diameter_ > 0 && diameter_ < kLargestDelay / 2)) {
    throw std::invalid_argument("the coordinates or the speed are malformed");
  }
  kernel().unit_vectors(servers.latitudes.data(), servers.longitudes.data(),
                        servers.latitudes.size(), x_.data(), y_.data(), z_.data());
}

double Coordinates::chord_within(double threshold) const {
  // Doubles from 0 up have the order of their bits. No squared chord comes near 5.
  Word within = 0, beyond = std::bit_cast<Word>(5.0);
  while (beyond - within > 1) {
    const Word middle = within + (beyond - within) / 2;
    auto value = std::bit_cast<double>(middle);
    kernel().arcs(&value, 1, diameter_);
    (value <= threshold ? within : beyond) = middle;
  }
  return std::bit_cast<double>(within);
}

bool Coordinates::fill(Terminal first, int count, Tile& tile) const {
  if (!tile.translated) {
    const double low = chord_within(tile.band.low);
    tile.translated = {low, tile.band.empty() ? low : chord_within(tile.band.high)};
  }
  double* x = tile.scratch(4 * count);
  double *y = x + count, *z = y + count, *chords = z + count;
  kernel().unit_vectors(&terminals_.latitudes[first], &terminals_.longitudes[first], count, x, y,
                        z);
  return tile.from_columns(count, *tile.translated, [&](Server i) {
    kernel().squared_chords(x, y, z, count, x_[i], y_[i], z_[i], chords);
    return chords;
  });
}

void Coordinates::read(std::span<const Terminal> rows, double* out) const {
  const Points to{x_.data(), y_.data(), z_.data(), static_cast<std::size_t>(servers())};
  for_each_run(terminals_, rows, [&](std::size_t first, const Points& from) {
    kernel().chord_rows(from, to, out + first * to.count);
  });
  kernel().arcs(out, rows.size() * to.count, diameter_);
}

void Coordinates::gather(std::span<const Terminal> rows, const Server* servers, double* out) const {
  for_each_run(terminals_, rows, [&](std::size_t first, const Points& from) {
    for (std::size_t k = 0; k < from.count; ++k) {
      const Server i = servers[first + k];
      out[first + k] = squared_length(from.x[k] - x_[i], from.y[k] - y_[i], from.z[k] - z_[i]);
    }
  });
  kernel().arcs(out, rows.size(), diameter_);
}

}  // namespace edgealloc
