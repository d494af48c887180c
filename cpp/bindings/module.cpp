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

}  // namespace
}  // namespace edgealloc::bindings

PYBIND11_MODULE(_core, module) {
  using namespace edgealloc;
  module.attr("MAX_TERMINALS") = kMaxTerminals;
  module.attr("MAX_SERVERS") = kMaxServers;
  bindings::bind_errors(module);
  bindings::bind_kernels(module);
  bindings::bind_sources(module);
  bindings::bind_solvers(module);
  bindings::bind_summaries(module);
}
