// The questions that take many variants of a problem. Each calls `step` as answers become known.
#include <functional>

#include "bindings.hpp"
#include "variants/curve.hpp"
#include "variants/failover.hpp"
#include "variants/required.hpp"
#include "variants/worst.hpp"

namespace edgealloc::bindings {
namespace {

Record losses_record;

// Returns work(progress, control), and meanwhile calls step() once for each unit of progress.
template <class Work>
auto with_steps(const py::function& step, int threads, double seconds, Work work) {
  Progress progress = 0;
  Count reported = 0;
  const auto report = [&] {
    for (; reported < progress; ++reported) call_back(step);
  };
  auto result = interruptibly(
      threads, seconds, [&](Control& control) { return work(progress, control); }, report);
  report();
  return result;
}

py::object losses(const Instance& instance, Server database, const Array<Server>& assignment,
                  const std::optional<Array<Count>>& table, double proven, const py::function& step,
                  int threads, double seconds) {
  const Problem& problem = instance.problem;
  require_assignment(*problem.delays, assignment);
  require(database >= 0 && database < problem.servers(), "the database is out of range");
  const std::span<const Server> placed = view(assignment);
  const std::vector<Split> splits = splits_in(table, *problem.delays);
  const Losses found = with_steps(step, threads, seconds, [&](Progress& done, Control& control) {
    return failover(problem, database, placed, splits, proven, done, control);
  });
  return losses_record(found.repaired, found.reoptimized);
}

std::pair<double, Server> worst(const Instance& instance, int threads, double seconds) {
  const WorstLoss found = interruptibly(
      threads, seconds, [&](Control& control) { return worst_loss(instance.problem, control); });
  return {found.delay, found.server};
}

std::vector<double> curve(const Instance& instance, const std::vector<Count>& capacities,
                          const py::function& step, int threads, double seconds) {
  require(all_within<Count>(capacities, 0, kMaxDevices + 1) &&
              std::ranges::is_sorted(capacities, std::greater()),
          "the capacities are out of range or order");
  return with_steps(step, threads, seconds, [&](Progress& done, Control& control) {
    return capacity_curve(instance.problem, capacities, done, control);
  });
}

std::optional<Count> required(const Instance& instance, double delay, const py::function& step,
                              int threads, double seconds) {
  require(delay >= 0, "the delay is out of range");
  return with_steps(step, threads, seconds, [&](Progress& done, Control& control) {
    return required_capacity(instance.problem, std::min(delay, kLargestDelay), done, control);
  });
}

}  // namespace

void bind_variants(py::module_& module) {
  losses_record.define(module, "Losses", "repaired reoptimized");
  module.def("failover", losses);
  module.def("worst_loss", worst);
  module.def("capacity_curve", curve);
  module.def("required_capacity", required);
}

}  // namespace edgealloc::bindings
