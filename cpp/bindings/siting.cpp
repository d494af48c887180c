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

  void learn(const Array<bool>& cuts, double seconds) {
    require(cuts.ndim() == 2 && cuts.shape(1) == servers_, "the cuts do not fit the servers");
    const std::span<const bool> flags = view(cuts);
    interruptibly(control_, 1, seconds, [&](Control&) {
      for (std::size_t first = 0; first < flags.size(); first += servers_)
        trial_->learn(ServerSet::where(servers_, [&](Server i) { return flags[first + i]; }));
    });
  }

  bool test(const Lists& lists, double seconds) {
    const Pick pick = checked(lists);
    return interruptibly(control_, 1, seconds, [&](Control&) { return trial_->test(pick); });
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

  py::object program() const {
    std::vector<std::int32_t> starts{0}, variables;
    std::vector<double> factors, needs;
    for (const auto& [terms, need] : trial_->rows()) {
      for (const auto [variable, factor] : terms)
        variables.push_back(variable), factors.push_back(factor);
      starts.push_back(static_cast<std::int32_t>(variables.size()));
      needs.push_back(static_cast<double>(need));
    }
    return program_record(trial_->options().variables(), copied(starts), copied(variables),
                          copied(factors), copied(needs));
  }

  Lists pick_of(const std::vector<Variable>& chosen) const {
    require(all_within<Variable>(chosen, 0, trial_->options().variables()), "no such variable");
    const Pick pick = trial_->options().pick_of(chosen);
    return {pick.servers, pick.sites};
  }

  Array<bool> cuts(bool only_crowded) const {
    const Masks masks = trial_->cuts(only_crowded);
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
  program_record.define(module, "Program", "size starts variables factors needs");
  py::class_<BoundTrial>(module, "Trial")
      .def(py::init<const Instance&, double, Count, int, double>(), py::keep_alive<1, 2>())
      .def("learn", &BoundTrial::learn)
      .def("test", &BoundTrial::test)
      .def("search", &BoundTrial::search)
      .def("program", &BoundTrial::program)
      .def("pick_of", &BoundTrial::pick_of)
      .def("cuts", &BoundTrial::cuts);
}

}  // namespace edgealloc::bindings
