#include "allocation.hpp"

#include <algorithm>
#include <array>

namespace edgealloc {
namespace {

double largest_assigned(const Delays& delays, std::span<const Server> assignment,
                        Control& control) {
  const int parts = control.parts(delays.terminals(), 8);
  std::vector<double> largest(parts);
  control.run(parts, delays.terminals(), [&](Part part) {
    std::array<double, Tile::kRows> most{};  // one for each place in a tile, so that vectors apply
    delays.for_each_assigned(assignment, part, control, [&](auto rows, const double* values) {
      for (std::size_t k = 0; k < rows.size(); ++k) most[k] = std::max(most[k], values[k]);
    });
    largest[part.index] = std::ranges::max(most);
  });
  return std::ranges::max(largest);
}

}  // namespace

Masks make_certificate(const Problem& problem, const Bounds& bounds, double delay,
                       Control& control) {
  Masks certificate(problem.servers());
  certificate.assign_empty(problem.servers());
  control.split(std::ssize(problem.sites), problem.servers(), [&](Part part) {
    for (Count k = part.begin; k < part.end; ++k) {
      if (k % 32 == 31) control.check();
      certificate.set(problem.sites[k], bounds.proof(problem.sites[k], delay));
    }
  });
  return certificate;
}

std::vector<Count> count_load(const Problem& problem, std::span<const Server> assignment) {
  std::vector<Count> load(problem.servers());
  for (const Server server : assignment) {
    if (server != kNoServer) ++load[server];
  }
  return load;
}

void measure(const Problem& problem, std::span<const Server> assignment, Allocation& allocation,
             Control& control) {
  const StageTimer timer(control.profile, Stage::deal);
  allocation.delay += 0.0;  // -0.0 becomes 0.0
  allocation.max_database_delay = 0;
  for (Server i = 0; i < problem.servers(); ++i) {
    if (allocation.load[i] == 0) continue;
    allocation.max_database_delay =
        std::max(allocation.max_database_delay, problem.backbone(allocation.database)[i]);
  }
  // One of the two parts is the optimum, which often spares a pass.
  allocation.max_terminal_delay = allocation.max_database_delay < allocation.delay
                                      ? allocation.delay
                                      : largest_assigned(*problem.delays, assignment, control);
}

}  // namespace edgealloc
