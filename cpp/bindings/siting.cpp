// The search for servers and sites at one threshold, as an object that Python drives.
#include "siting.hpp"

#include <numeric>

#include "siting/exhaustion.hpp"
#include "siting/filling.hpp"
#include "siting/levels.hpp"

namespace edgealloc::bindings {
namespace {

Record program_record;

Rules rules_of(const std::vector<std::pair<std::vector<Count>, Count>>& limits) {
  require(limits.size() <= Rules::kMostLimits, "the limits are too many");
  Rules rules;
  for (const auto& [costs, most] : limits) {
    require(0 <= most && most < Limit::kLargest && all_within<Count>(costs, 0, most + 2),
            "a limit is out of range");
    rules.limits.push_back({costs, most});
  }
  return rules;
}

// The Instance must outlive it. One thread at a time may call it, and none after an exception.
class BoundTrial {
 public:
  BoundTrial(const Instance& instance, double threshold, const Needs& needs, int threads,
             double seconds)
      : servers_(instance.problem.servers()) {
    require(threshold >= 0 && threshold <= kLargestDelay, "the threshold is out of range");
    require_needs(needs, servers_);
    interruptibly(control_, threads, seconds, [&](Control& control) {
      trial_.emplace(instance.problem, threshold, needs, control);
    });
  }

  bool test(const Lists& lists, bool by_cuts, double seconds) {
    const Pick pick = pick_in(lists, servers_);
    return interruptibly(control_, 1, seconds,
                         [&](Control&) { return trial_->test(pick, by_cuts); });
  }

  void refute(const Lists& lists, const std::vector<Server>& servers, double seconds) {
    const Pick pick = pick_in(lists, servers_);
    require(all_within<Server>(servers, 0, servers_), "the servers are out of range");
    interruptibly(control_, 1, seconds, [&](Control&) { trial_->refute(pick, servers); });
  }

  std::optional<Lists> search(const Lists& lists, const Rules& rules, Count steps, double seconds) {
    require_rules(rules, servers_);
    const Pick start = pick_in(lists, servers_);
    auto pick = interruptibly(control_, 1, seconds,
                              [&](Control&) { return trial_->search(start, rules, steps); });
    return pick ? std::optional(Lists(pick->servers, pick->sites)) : std::nullopt;
  }

  bool exhaust(const Rules& rules, double seconds) {
    require_rules(rules, servers_);
    require(servers_ <= kFewToExhaust, "the servers are too many");
    return interruptibly(control_, 1, seconds, [&](Control& control) {
      return edgealloc::exhaust(*trial_, rules, control);
    });
  }

  py::object program(bool by_cuts) const {
    std::vector<Server> servers(servers_);
    std::iota(servers.begin(), servers.end(), 0);
    const Options& options = trial_->options();
    return program_of(trial_->rows(), servers, options.variables(),
                      by_cuts ? 0 : options.problem.outliers);
  }

  // The servers that each group reaches, and its devices.
  py::tuple groups() const {
    const Groups& groups = trial_->groups();
    return py::make_tuple(flags_of(groups.sure, servers_), copied(groups.count));
  }

  Lists pick_of(const std::vector<Variable>& chosen) const {
    require(all_within<Variable>(chosen, 0, trial_->options().variables()), "no such variable");
    const Pick pick = trial_->options().pick_of(chosen);
    return {pick.servers, pick.sites};
  }

  Array<bool> proof(bool by_cuts) const { return flags_of(trial_->proof(by_cuts), servers_); }

 private:
  Server servers_;
  std::optional<Control> control_;
  std::optional<Trial> trial_;
};

double next_above(const Instance& instance, double threshold, int threads, double seconds) {
  return interruptibly(threads, seconds, [&](Control& control) {
    return next_delay(instance.problem, threshold, control);
  });
}

std::vector<Server> filled(const Instance& instance, const Lists& lists, const Rules& rules,
                           double delay) {
  const Problem& problem = instance.problem;
  require_rules(rules, problem.servers());
  const Pick pick = pick_in(lists, problem.servers());
  return interruptibly(
      1, kForbidden, [&](Control& control) { return fill(problem, pick, rules, delay, control); });
}

}  // namespace

Pick pick_in(const Lists& lists, Server servers) {
  require(
      all_within<Server>(lists.first, 0, servers) && all_within<Server>(lists.second, 0, servers),
      "the pick is out of range");
  return {lists.first, lists.second};
}

void require_needs(const Needs& needs, Server servers) {
  require(needs.databases >= 1 && needs.feeds >= 1 && needs.feeds <= 2 &&
              all_within<Server>(needs.fed, 0, servers),
          "the needs are out of range");
}

void require_rules(const Rules& rules, Server servers) {
  for (const Limit& limit : rules.limits)
    require(std::ssize(limit.costs) == servers, "a limit needs a cost for each server");
}

py::object program_of(std::span<const Row> rows, const std::vector<Server>& servers,
                      Count variables, Count outliers) {
  std::vector<std::int32_t> starts{0}, entries, excuses;
  std::vector<double> factors, needs, losses;
  for (const auto& [terms, need, devices, again] : rows) {
    if (devices > 0 && outliers == 0) continue;
    if (devices > 0 && !again)
      losses.push_back(static_cast<double>(devices) / static_cast<double>(outliers));
    excuses.push_back(devices > 0 ? static_cast<std::int32_t>(losses.size()) - 1 : -1);
    for (const auto [variable, factor] : terms)
      entries.push_back(variable), factors.push_back(factor);
    starts.push_back(static_cast<std::int32_t>(entries.size()));
    needs.push_back(static_cast<double>(need));
  }
  return program_record(variables, copied(servers), copied(starts), copied(entries),
                        copied(factors), copied(needs), copied(excuses), copied(losses));
}

void bind_siting(py::module_& module) {
  program_record.define(module, "Program",
                        "size servers starts variables factors needs excuses losses");
  module.attr("FEW_TO_EXHAUST") = kFewToExhaust;
  module.def("next_delay", next_above);
  module.def("fill", filled);
  py::class_<Rules>(module, "Rules").def(py::init(&rules_of));
  py::class_<Needs>(module, "Needs").def(py::init<Count, bool, int, std::vector<Server>>());
  py::class_<BoundTrial>(module, "Trial")
      .def(py::init<const Instance&, double, const Needs&, int, double>(), py::keep_alive<1, 2>())
      .def("test", &BoundTrial::test)
      .def("refute", &BoundTrial::refute)
      .def("search", &BoundTrial::search)
      .def("exhaust", &BoundTrial::exhaust)
      .def("program", &BoundTrial::program)
      .def("groups", &BoundTrial::groups)
      .def("pick_of", &BoundTrial::pick_of)
      .def("proof", &BoundTrial::proof);
}

}  // namespace edgealloc::bindings
