// One threshold of the search for servers and sites, as an object that Python's loop drives.
#include "bindings.hpp"
#include "siting/trial.hpp"

namespace edgealloc::bindings {
namespace {

Record program_record;

using Lists = std::pair<std::vector<Server>, std::vector<Server>>;  // servers and sites

// The Instance must outlive it. One thread at a time may call it, and none after an exception.
class BoundTrial {
 public:
  BoundTrial(const Instance& instance, double threshold, Count databases, int threads,
             double seconds)
      : servers_(instance.problem.servers()) {
    require(threshold >= 0 && threshold <= kLargestDelay && databases >= 1,
            "the threshold or the number of databases is out of range");
    interruptibly(control_, threads, seconds, [&](Control& control) {
      trial_.emplace(instance.problem, threshold, databases, control);
    });
  }

  bool test(const Lists& lists, bool by_cuts, double seconds) {
    const Pick pick = checked(lists);
    return interruptibly(control_, 1, seconds,
                         [&](Control&) { return trial_->test(pick, by_cuts); });
  }

  std::optional<Lists> search(const Lists& lists, Count servers, std::vector<Server> kept,
                              Count steps, double seconds) {
    require(servers >= 0 && all_within<Server>(kept, 0, servers_), "the allowance is out of range");
    const Pick start = checked(lists);
    const Allowance allowance{servers, std::move(kept)};
    auto pick = interruptibly(control_, 1, seconds,
                              [&](Control&) { return trial_->search(start, allowance, steps); });
    return pick ? std::optional(Lists(pick->servers, pick->sites)) : std::nullopt;
  }

  py::object program(bool by_cuts) const {
    std::vector<std::int32_t> starts{0}, variables, excuses;
    std::vector<double> factors, needs, losses;
    const auto outliers = static_cast<double>(trial_->options().problem.outliers);
    for (const auto& [terms, need, devices, again] : trial_->rows()) {
      if (devices > 0 && by_cuts) continue;
      if (devices > 0 && !again) losses.push_back(static_cast<double>(devices) / outliers);
      excuses.push_back(devices > 0 ? static_cast<std::int32_t>(losses.size()) - 1 : -1);
      for (const auto [variable, factor] : terms)
        variables.push_back(variable), factors.push_back(factor);
      starts.push_back(static_cast<std::int32_t>(variables.size()));
      needs.push_back(static_cast<double>(need));
    }
    return program_record(trial_->options().variables(), copied(starts), copied(variables),
                          copied(factors), copied(needs), copied(excuses), copied(losses));
  }

  Lists pick_of(const std::vector<Variable>& chosen) const {
    require(all_within<Variable>(chosen, 0, trial_->options().variables()), "no such variable");
    const Pick pick = trial_->options().pick_of(chosen);
    return {pick.servers, pick.sites};
  }

  Array<bool> proof(bool by_cuts) const {
    const Masks masks = trial_->proof(by_cuts);
    Array<bool> rows({static_cast<py::ssize_t>(masks.size()), py::ssize_t{servers_}});
    bool* flag = rows.mutable_data();
    for (std::size_t k = 0; k < masks.size(); ++k) {
      for (Server i = 0; i < servers_; ++i) *flag++ = contains(masks[k], i);
    }
    return rows;
  }

 private:
  Pick checked(const Lists& lists) const {
    require(all_within<Server>(lists.first, 0, servers_) &&
                all_within<Server>(lists.second, 0, servers_),
            "the pick is out of range");
    return {lists.first, lists.second};
  }

  Server servers_;
  std::optional<Control> control_;
  std::optional<Trial> trial_;
};

}  // namespace

void bind_siting(py::module_& module) {
  program_record.define(module, "Program", "size starts variables factors needs excuses losses");
  py::class_<BoundTrial>(module, "Trial")
      .def(py::init<const Instance&, double, Count, int, double>(), py::keep_alive<1, 2>())
      .def("test", &BoundTrial::test)
      .def("search", &BoundTrial::search)
      .def("program", &BoundTrial::program)
      .def("pick_of", &BoundTrial::pick_of)
      .def("proof", &BoundTrial::proof);
}

}  // namespace edgealloc::bindings
