#include <string>
#include <vector>

#include "bindings.hpp"
#include "kernels/kernel.hpp"

namespace edgealloc::bindings {
namespace {

void bind_errors(py::module_& module) {
  PYBIND11_CONSTINIT static py::gil_safe_call_once_and_store<py::object> bad_delay;
  bad_delay.call_once_and_store_result(
      [&] { return py::exception<BadDelay>(module, "BadDelayError"); });
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const BadDelay& bad) {
      py::set_error(bad_delay.get_stored(), py::make_tuple(bad.terminal, bad.server));
    } catch (const TimeLimitPassed& passed) {
      py::set_error(PyExc_TimeoutError, passed.what());
    }
  });
}

void bind_kernels(py::module_& module) {
  module.def("kernels", [] {
    std::vector<std::string> names;
    for (const Kernel* available : available_kernels()) names.emplace_back(available->name);
    return names;
  });
  module.def("select_kernel", [](const std::string& name) { select_kernel(name); });
}

void bind_sizes(py::module_& module) {
  py::class_<Sizes>(module, "Sizes")
      .def_readwrite("delays_per_thread", &Sizes::delays_per_thread)
      .def_readwrite("usual_stride", &Sizes::usual_stride)
      .def_readwrite("least_stride", &Sizes::least_stride)
      .def_readwrite("sample_rows", &Sizes::sample_rows)
      .def_readwrite("sample_rows_per_server", &Sizes::sample_rows_per_server)
      .def_readwrite("scout_rows", &Sizes::scout_rows)
      .def_readwrite("too_few_to_group", &Sizes::too_few_to_group)
      .def_readwrite("always_group_up_to", &Sizes::always_group_up_to)
      .def_readwrite("probe_rows", &Sizes::probe_rows)
      .def_readwrite("large_cut", &Sizes::large_cut)
      .def_readwrite("rows_for_band", &Sizes::rows_for_band)
      .def_readwrite("stranded_read", &Sizes::stranded_read)
      .def_readwrite("few_stranded", &Sizes::few_stranded)
      .def_readwrite("long_stride_from", &Sizes::long_stride_from)
      .def_readwrite("bounding_rows_per_server", &Sizes::bounding_rows_per_server)
      .def_readwrite("route_moves", &Sizes::route_moves)
      .def_readwrite("rows_to_choose_by", &Sizes::rows_to_choose_by);
  module.attr("sizes") = &sizes;
}

}  // namespace
}  // namespace edgealloc::bindings

PYBIND11_MODULE(_core, module) {
  using namespace edgealloc;
  module.attr("MAX_TERMINALS") = kMaxTerminals;
  module.attr("MAX_DEVICES") = kMaxDevices;
  module.attr("MAX_SERVERS") = kMaxServers;
  module.attr("MAX_CANDIDATES") = kMaxCandidates;
  module.attr("TIME_LIMIT_PASSED") = TimeLimitPassed().what();
  bindings::bind_errors(module);
  bindings::bind_kernels(module);
  bindings::bind_sizes(module);
  bindings::bind_sources(module);
  bindings::bind_solvers(module);
  bindings::bind_siting(module);
  bindings::bind_median(module);
  bindings::bind_sifting(module);
  bindings::bind_survival(module);
  bindings::bind_summaries(module);
  bindings::bind_variants(module);
}
