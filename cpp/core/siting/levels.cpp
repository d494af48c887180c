#include "siting/levels.hpp"

namespace edgealloc {

double next_delay(const Problem& problem, double threshold, Control& control) {
  const auto lower = [&](double& least, const double* row) {
    for (const double delay : std::span(row, problem.servers()))
      least = std::min(least, delay > threshold ? delay : kForbidden);
  };
  const int parts = control.parts(problem.rows(), problem.servers());
  std::vector<double> of_part(parts);
  control.run(parts, problem.rows(), [&](Part part) {
    double least = kForbidden;
    problem.delays->for_each_row(part, control,
                                 [&](Terminal, const double* row) { lower(least, row); });
    of_part[part.index] = least;
  });
  double least = std::ranges::min(of_part);
  for (const Server site : problem.sites) lower(least, problem.backbone(site));
  return least;
}

}  // namespace edgealloc
