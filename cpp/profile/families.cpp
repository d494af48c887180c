#include "families.hpp"

#include <cmath>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string>

namespace edgealloc {
namespace {

struct Point {
  double x, y;
};

double distance(Point a, Point b) {
  return std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

}  // namespace

Instance make_instance(std::string_view family, Count terminals, Count servers, double load,
                       unsigned seed) {
  const bool towns = family == "towns", corner = family == "corner";
  const bool cities = family == "cities", ring = family == "ring";
  if (!towns && !corner && !cities && !ring && family != "uniform" && family != "noisy" &&
      family != "random") {
    throw std::invalid_argument("there is no family named " + std::string(family));
  }
  std::mt19937_64 engine(seed);
  std::normal_distribution<double> normal;
  const auto unit = [&] { return std::uniform_real_distribution<double>()(engine); };
  const auto delay = [&](Point a, Point b) {
    if (family == "random") return unit();
    return family == "noisy" ? distance(a, b) * std::exp(0.3 * normal(engine)) : distance(a, b);
  };

  Instance instance;
  std::vector<Point> sites(servers);
  std::vector<double> sizes(servers);
  for (Point& site : sites) site = {unit(), unit()};
  // Cities lie in a few regions, the largest first, and the largest have the servers.
  const auto near = [&](Point at, double spread) {
    return Point{at.x + spread * normal(engine), at.y + spread * normal(engine)};
  };
  std::vector<Point> places(cities ? 2000 + servers : 0);
  for (std::size_t k = 0; k < places.size(); ++k) {
    places[k] = k < 8 ? Point{unit(), unit()}
                      : near(places[static_cast<int>(8 * std::pow(unit(), 2))], 0.06);
  }
  if (cities) sites.assign(places.begin(), places.begin() + servers);
  for (double& size : sizes) size = towns ? 0.1 + unit() : 1;
  const double per_size =
      static_cast<double>(terminals) / load / std::reduce(sizes.begin(), sizes.end());
  const double backbone = towns || corner || family == "random" ? 0.35 : 1.2;
  for (Count j = 0; j < servers; ++j) {
    instance.capacity.push_back(static_cast<Count>(std::ceil(sizes[j] * per_size)));
    for (Count i = 0; i < servers; ++i) {
      // On a ring every site reaches the optimum, each with other usage servers.
      const double around = 4.0 * std::min(std::abs(i - j), servers - std::abs(i - j)) / servers;
      instance.server_delay.push_back(ring || i == j ? around
                                                     : backbone * delay(sites[j], sites[i]));
    }
  }

  instance.terminal_delay.reserve(terminals * servers);
  Point town{};
  for (Count t = 0, town_ends = 0, rank = 1; t < terminals; ++t) {
    Point at{unit(), unit()};
    if (towns && t >= town_ends) {  // Zipf's law: the k-th town is a k-th of the largest
      town = at;
      town_ends += 1 + terminals / (4 * rank++);
    }
    if (towns) at = near(town, 0.02);
    if (cities) at = near(places[static_cast<int>(std::pow(places.size(), unit())) - 1], 0.003);
    if (corner) at = {at.x * at.x * at.x, at.y * at.y * at.y};
    for (const Point site : sites) instance.terminal_delay.push_back(delay(at, site));
  }
  return instance;
}

}  // namespace edgealloc
