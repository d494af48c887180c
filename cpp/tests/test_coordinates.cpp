#include <doctest.h>

#include <numbers>

#include "delays/coordinates.hpp"
#include "oracle.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

TEST_CASE("an arc never falls as its chord grows by the last bit") {
  for_each_kernel([] {
    for (const double middle : {1e-300, 1e-17, 0.01, 0.7, 1.0, 2.0, 3.9, 4.0}) {
      std::vector<double> values{middle * (1 - 1e-13)};
      while (values.size() < 3000) values.push_back(just_above(values.back()));
      kernel().arcs(values.data(), values.size(), 63.78137);
      CHECK(std::ranges::is_sorted(values));
    }
  });
}

TEST_CASE("rows that are read together are those that are read alone, and no more is written") {
  std::mt19937 random(0);
  std::vector<double> lat(40), lon(40);
  for (double& degrees : lat) degrees = random() % 18001 / 100.0 - 90;
  for (double& degrees : lon) degrees = random() % 36001 / 100.0 - 180;
  for_each_kernel([&] {
    for (std::size_t servers = 1; servers < 20; ++servers) {
      const Coordinates delays({lat, lon}, {{lat.data(), servers}, {lon.data(), servers}}, 1);
      std::vector<Terminal> rows;
      std::vector<double> alone;
      for (Terminal t = 0; t < std::ssize(lat); ++t) {
        rows.push_back(t);
        for (Server i = 0; i < delays.servers(); ++i)
          delays.gather({&t, 1}, &i, &alone.emplace_back());
        std::vector<double> together(alone.size() + 1, -1);
        delays.read(rows, together.data());
        CHECK(together.back() == -1);
        together.pop_back();
        CHECK(together == alone);
      }
    }
  });
}

TEST_CASE("masks, rows and single delays agree to the last bit, on every kernel") {
  constexpr int kPlaces = 70;
  std::mt19937 random(0);
  std::vector<double> lat{90, -90, 0, 0}, lon{10, 20, 180, -180};
  while (lat.size() < kPlaces) {
    lat.push_back(random() % 18001 / 100.0 - 90);
    lon.push_back(random() % 72001 / 100.0 - 360);
  }
  const Coordinates delays({lat, lon}, {lat, lon}, 1);
  std::vector<std::vector<double>> rows;
  for (Terminal t = 0; t < kPlaces; ++t) rows.push_back(delays.row(t));
  CHECK(rows[2][3] == 0);
  CHECK(rows[0][1] == doctest::Approx(std::numbers::pi * kEarthRadiusKm).epsilon(1e-15));

  for_each_kernel([&] {
    for (Terminal t = 0; t < kPlaces; ++t) {
      CHECK(delays.row(t) == rows[t]);
      const Server server = (t + 7) % kPlaces;
      double single;
      delays.gather({&t, 1}, &server, &single);
      CHECK(single == rows[t][server]);

      Tile tile(kPlaces, {just_below(single), single}, kPlaces);
      delays.mask(0, kPlaces, tile);
      CHECK(!contains(tile.sure[t], server));
      CHECK(contains(tile.maybe[t], server));
    }
  });
}
