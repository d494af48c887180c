// The methods: arrays in, arrays out.
#include <vector>

#include "bindings.hpp"
#include "incremental/incremental.hpp"
#include "median/within.hpp"
#include "rebalance/pools.hpp"
#include "rebalance/rebalance.hpp"
#include "threshold/certify.hpp"
#include "threshold/threshold.hpp"
#include "transport/least_mean.hpp"

namespace edgealloc::bindings {
namespace {

Record optimum_record, pools_record;
py::handle numpy_zeros;

// Only the sites' rows are touched, so the others take neither time nor memory.
Array<bool> unpack(const Masks& certificate, const Problem& problem) {
  const py::ssize_t servers = problem.servers();
  Array<bool> rows = numpy_zeros(py::make_tuple(servers, servers), py::dtype::of<bool>());
  for (Count done = 0; const Server site : problem.sites) {
    if (++done % 256 == 0 && PyErr_CheckSignals() != 0) throw py::error_already_set();
    bool* row = rows.mutable_data() + site * servers;
    for_each_server(certificate[site], [row](Server i) { row[i] = true; });
  }
  return rows;
}

py::object as_optimum(const Allocation& allocation, Array<Server> assignment,
                      const Problem& problem) {
  std::vector<Count> used;
  used.reserve(allocation.load.size());
  for (Count i = 0; i < std::ssize(allocation.load); ++i) {
    if (allocation.load[i] > 0) used.push_back(i);
  }
  return optimum_record(
      allocation.delay, allocation.max_terminal_delay, allocation.max_database_delay,
      allocation.database, frozen(std::move(assignment)), frozen(copied(used)),
      frozen(copied(allocation.load)), frozen(unpack(allocation.certificate, problem)),
      as_table(allocation.splits));
}

template <class Method>
py::object solve_by(Method method, const Instance& instance, int threads, double seconds) {
  const Problem& problem = instance.problem;
  Array<Server> assignment(problem.rows());
  const std::span<Server> out = writable(assignment);
  const Allocation allocation = interruptibly(
      threads, seconds, [&](Control& control) { return method(problem, out, control); });
  return as_optimum(allocation, std::move(assignment), problem);
}

template <auto kMethod>
py::object solve(const Instance& instance, int threads, double seconds) {
  return solve_by(kMethod, instance, threads, seconds);
}

py::object solve_within(const Instance& instance, double limit, int threads, double seconds) {
  require(limit >= 0, "the limit is out of range");
  const auto method = [&](const Problem& problem, std::span<Server> out, Control& control) {
    return least_mean_within(problem, std::min(limit, kLargestDelay), out, control);
  };
  return solve_by(method, instance, threads, seconds);
}

py::object certified(const Instance& instance, double delay, Server database,
                     const Array<Server>& assignment, int threads, double seconds) {
  const Problem& problem = instance.problem;
  require_assignment(*problem.delays, assignment);
  require(database >= 0 && database < problem.servers(), "the database is out of range");
  const auto allocation = interruptibly(threads, seconds, [&](Control& control) {
    problem.check(control);
    return certify(problem, delay, database, view(assignment), control);
  });
  if (!allocation) return py::none();
  return as_optimum(*allocation, assignment, problem);
}

std::vector<Split> running_parts(const Problem& problem, const Array<Server>& home,
                                 const std::optional<Array<Count>>& table) {
  require_assignment(*problem.delays, home);
  std::vector<Split> parts = splits_in(table, *problem.delays);
  require(std::ranges::is_sorted(parts, {}, &Split::row), "the parts are out of order");
  return parts;
}

py::object pooled(const Instance& instance, const Array<Server>& home,
                  const std::optional<Array<Count>>& table, const Array<bool>& usable, double limit,
                  Count most_pairs, double seconds) {
  const Problem& problem = instance.problem;
  require(usable.size() == problem.servers(), "the usable servers do not fit the delays");
  const std::vector<Split> parts = running_parts(problem, home, table);
  const Running running{view(home), parts, kNoServer};
  const auto servers = ServerSet::where(problem.servers(), [&](Server i) { return usable.at(i); });
  const auto pools = interruptibly(1, seconds, [&](Control& control) {
    return pool(problem, running, servers, limit, most_pairs, control);
  });
  if (!pools) return py::none();
  return pools_record(copied(pools->devices), copied(pools->pool), copied(pools->server),
                      copied(pools->held), copied(pools->of_row));
}

py::tuple rebalanced(const Instance& instance, const Array<Server>& home,
                     const std::optional<Array<Count>>& table, Server database,
                     std::optional<double> target, int threads, double seconds) {
  const Problem& problem = instance.problem;
  const std::vector<Split> parts = running_parts(problem, home, table);
  Array<Server> assignment(problem.rows());
  const std::span<Server> out = writable(assignment);
  const Running running{view(home), parts, database};
  const auto [optimum, allocation] = interruptibly(threads, seconds, [&](Control& control) {
    return rebalance(problem, running, target, out, control);
  });
  return py::make_tuple(optimum, as_optimum(allocation, std::move(assignment), problem));
}

void check_delays(const Instance& instance) {
  interruptibly(1, kForbidden, [&](Control& control) { instance.problem.delays->check(control); });
}

}  // namespace

void bind_solvers(py::module_& module) {
  numpy_zeros = py::object(py::module_::import("numpy").attr("zeros")).release();
  optimum_record.define(module, "Optimum",
                        "delay max_terminal_delay max_database_delay database assignment "
                        "application_servers load certificate splits");
  py::class_<Instance>(module, "Instance")
      .def(py::init<const Source&, Array<double>, const Array<Count>&, const Array<Server>&, Count,
                    std::optional<Array<Count>>>(),
           py::keep_alive<1, 2>())
      .def("threshold", solve<solve_threshold>)
      .def("least_mean", solve<solve_least_mean>)
      .def("least_mean_within", solve_within)
      .def("incremental", solve<solve_incremental>)
      .def("certify", certified)
      .def("check_delays", check_delays);
  pools_record.define(module, "Pools", "devices pool server held of_row");
  module.def("pools", pooled);
  module.def("rebalance", rebalanced);
}

}  // namespace edgealloc::bindings
