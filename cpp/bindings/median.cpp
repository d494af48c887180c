// The search for the least mean over all picks, as an object that Python drives.
#include "median/least_total.hpp"
#include "siting.hpp"

namespace edgealloc::bindings {
namespace {

// The Instance must outlive it.
std::unique_ptr<LeastTotal> least_total_of(const Instance& instance, double limit,
                                           const Needs& needs, const Rules& rules,
                                           const Lists& start, std::optional<double> gap,
                                           std::optional<Count> effort) {
  const Problem& problem = instance.problem;
  require_rules(rules, problem.servers());
  require_needs(needs, problem.servers());
  require(limit >= 0 && gap.value_or(0) >= 0 && problem.outliers < problem.terminals(),
          "the limit, the gap or the outliers are out of range");
  return std::make_unique<LeastTotal>(problem, std::min(limit, kLargestDelay), needs, rules,
                                      pick_in(start, problem.servers()), gap, effort);
}

void run(LeastTotal& search, const py::function& tick, const std::optional<py::function>& examine,
         int threads, double seconds) {
  Examiner examiner;
  if (examine) {
    examiner = [&own = *examine](const Pick& pick) {
      double mean = 0;
      with_gil([&] {
        mean = py::float_(call_back(own, py::make_tuple(Lists(pick.servers, pick.sites))));
      });
      return mean;
    };
  }
  interruptibly(
      threads, seconds, [&](Control& control) { search.run(control, examiner); },
      [&] { call_back(tick); });
}

double bound_among(const LeastTotal& search, const Source& all, const std::vector<Server>& listed,
                   Count most, int threads, double seconds) {
  const Problem& problem = search.problem();
  require(all.delays->terminals() == problem.rows() && std::ssize(listed) == problem.servers() &&
              all_within<Server>(listed, 0, all.delays->servers()) && most >= 0 &&
              problem.outliers == 0,
          "the list does not fit the delays");
  return interruptibly(threads, seconds, [&](Control& control) {
    return search.mean_bound_among(*all.delays, listed, most, control);
  });
}

}  // namespace

void bind_median(py::module_& module) {
  module.attr("EXACT_TOTALS") = Tree::kExactTotals;
  py::class_<LeastTotal>(module, "LeastTotal")
      .def(py::init(&least_total_of), py::keep_alive<1, 2>())
      .def("run", run)
      .def("pick",
           [](const LeastTotal& own) { return Lists(own.pick().servers, own.pick().sites); })
      .def("mean_bound_among", bound_among)
      .def("mean", &LeastTotal::mean)
      .def("mean_bound", &LeastTotal::mean_bound);
}

}  // namespace edgealloc::bindings
