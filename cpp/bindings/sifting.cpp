// The search among thousands of candidates, as an object that Python drives.
#include "sifting/hops.hpp"
#include "sifting/sifter.hpp"
#include "siting.hpp"

namespace edgealloc::bindings {
namespace {

using Servers = std::vector<Server>;

Ground ground_of(const Delays& delays, const Array<Terminal>& terminals,
                 const Array<double>& floors) {
  require(all_within(view(terminals), 0, delays.terminals()) && floors.size() == delays.servers() &&
              std::ranges::all_of(view(floors), [](double floor) { return floor >= 0; }),
          "the terminals or the floors do not fit the delays");
  return {delays,
          {terminals.data(), terminals.data() + terminals.size()},
          {floors.data(), floors.data() + floors.size()}};
}

Source hops(const py::object& source, const Array<double>& floors, const Array<double>& backbone) {
  const Delays& delays = *source.cast<const Source&>().delays;
  require(backbone.size() == Count{delays.servers()} * delays.servers(), "the shapes do not agree");
  return {std::make_unique<Hops>(ground_of(delays, Array<Terminal>(0), floors), view(backbone)),
          py::make_tuple(source, backbone)};
}

// Runs a method that takes servers, a threshold and rules, and then what else is given.
template <class Method, class... More>
auto checked(Method method, Sifter& sifter, const Servers& servers, double threshold,
             const Rules& rules, int threads, double seconds, More... more) {
  require_rules(rules, sifter.ground().servers());
  require(all_within<Server>(servers, 0, sifter.ground().servers()) && threshold <= kLargestDelay,
          "the servers or the threshold are out of range");
  return interruptibly(threads, seconds, [&](Control& control) {
    return (sifter.*method)(servers, threshold, rules, more..., control);
  });
}

py::object program(const Sifter& sifter, double threshold, const Rules& rules, double seconds) {
  require_rules(rules, sifter.ground().servers());
  const Cover cover = interruptibly(
      1, seconds, [&](Control& control) { return sifter.cover(threshold, rules, control); });
  return program_of(cover.rows, cover.servers, std::ssize(cover.servers), 0);
}

bool tighten(Sifter& sifter, const Servers& servers, const std::vector<double>& shares,
             double threshold, double seconds) {
  require(!servers.empty() && servers.size() == shares.size() &&
              all_within<Server>(servers, 0, sifter.ground().servers()),
          "the servers are out of range");
  return interruptibly(1, seconds, [&](Control& control) {
    return sifter.tighten(servers, shares, threshold, control);
  });
}

py::tuple nearest_of(const Sifter& sifter, const Servers& servers, int threads, double seconds) {
  require(!servers.empty() && all_within<Server>(servers, 0, sifter.ground().servers()),
          "the servers are out of range");
  const Clusters clusters = interruptibly(threads, seconds, [&](Control& control) {
    return nearest(sifter.ground(), servers, control);
  });
  return py::make_tuple(copied(clusters.place), clusters.radius());
}

}  // namespace

void bind_sifting(py::module_& module) {
  module.def("hops", hops);
  py::class_<Sifter>(module, "Sifter")
      .def(py::init([](const Source& source, const Array<Terminal>& terminals,
                       const Array<double>& floors, Count sample) {
             require(sample > 0, "the sample is out of range");
             return std::make_unique<Sifter>(ground_of(*source.delays, terminals, floors), sample);
           }),
           py::keep_alive<1, 2>())
      .def("check",
           [](const Sifter& own, int threads, double seconds) {
             interruptibly(threads, seconds,
                           [&](Control& control) { own.ground().delays.check(control); });
           })
      .def("least_radius",
           [](const Sifter& own, int threads, double seconds) {
             return interruptibly(threads, seconds, [&](Control& control) {
               return least_radius(own.ground(), control);
             });
           })
      .def("complete",
           [](Sifter& own, const Servers& servers, double threshold, const Rules& rules,
              int threads, double seconds) {
             return checked(&Sifter::complete, own, servers, threshold, rules, threads, seconds);
           })
      .def("search",
           [](Sifter& own, const Servers& start, double threshold, const Rules& rules, Count steps,
              int threads, double seconds) {
             return checked(&Sifter::search, own, start, threshold, rules, threads, seconds, steps);
           })
      .def("program", program)
      .def("tighten", tighten)
      .def("nearest", nearest_of)
      .def("next_above", &Sifter::next_above)
      .def("witnesses", &Sifter::witnesses);
}

}  // namespace edgealloc::bindings
