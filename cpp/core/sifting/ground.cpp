#include "sifting/ground.hpp"

#include "kernels/kernel.hpp"

namespace edgealloc {
namespace {

constexpr Count kPairsAtOnce = 1 << 10;
constexpr Count kGather = 8;  // what a scattered delay costs, in delays that are read in a row

}  // namespace

std::vector<Count> Clusters::farthest(std::size_t places) const {
  std::vector<Count> found(places, -1);
  for (Count k = 0; k < std::ssize(delay); ++k) {
    Count& own = found[place[k]];
    if (own < 0 || delay[k] > delay[own]) own = k;
  }
  return found;
}

Clusters nearest(const Ground& ground, std::span<const Server> servers, Control& control) {
  const Count count = std::ssize(ground.terminals), width = std::ssize(servers);
  const Count batch = std::max<Count>(kPairsAtOnce / width, 1);
  Clusters clusters{std::vector<Server>(count), std::vector<double>(count, kForbidden)};
  control.split(count, kGather * width, [&](Part part) {
    std::vector<Terminal> rows(batch * width);
    std::vector<Server> columns(rows.size());
    std::vector<double> values(rows.size());
    for (Count k = 0; k < batch; ++k) std::ranges::copy(servers, columns.begin() + k * width);
    for (Count first = part.begin; first < part.end; first += batch) {
      control.check();
      const Count some = std::min(batch, part.end - first);
      for (Count k = 0; k < some; ++k)
        std::fill_n(rows.begin() + k * width, width, ground.terminals[first + k]);
      ground.delays.gather(std::span(rows).first(some * width), columns.data(), values.data());
      for (Count k = 0; k < some; ++k) {
        double least = kForbidden;
        Server place = 0;
        for (Server own = 0; own < width; ++own) {
          const double delay = std::max(values[k * width + own], ground.floors[servers[own]]);
          if (delay < least) least = delay, place = own;
        }
        clusters.delay[first + k] = least, clusters.place[first + k] = place;
      }
    }
  });
  return clusters;
}

Clusters moved(const Ground& ground, Clusters clusters, std::span<const Server> servers,
               Control& control) {
  control.split(std::ssize(ground.terminals), kGather, [&](Part part) {
    Server columns[kPairsAtOnce];
    for (Count first = part.begin; first < part.end; first += kPairsAtOnce) {
      control.check();
      const Count some = std::min(kPairsAtOnce, part.end - first);
      double* delay = &clusters.delay[first];
      for (Count k = 0; k < some; ++k) columns[k] = servers[clusters.place[first + k]];
      ground.delays.gather(std::span(ground.terminals).subspan(first, some), columns, delay);
      for (Count k = 0; k < some; ++k) delay[k] = std::max(delay[k], ground.floors[columns[k]]);
    }
  });
  return clusters;
}

double least_radius(const Ground& ground, Control& control) {
  const Count count = std::ssize(ground.terminals);
  std::vector<double> radii(control.parts(count, ground.servers()));
  control.run(static_cast<int>(radii.size()), count, [&](Part part) {
    double radius = 0;
    ground.delays.for_each_row(ground.terminals, part, control, [&](Count, const double* row) {
      radius = std::max(radius, kernel().least_exit(row, ground.floors.data(), ground.servers()));
    });
    radii[part.index] = radius;
  });
  return std::ranges::max(radii);
}

}  // namespace edgealloc
