#include "interruptible.hpp"

#include <chrono>
#include <optional>
#include <thread>

namespace edgealloc::bindings {

namespace {

// Before 3.14, Python ends a daemon thread that asks for the GIL during shutdown by unwinding its
// stack. That would abort the process in the first destructor on the way, so the thread waits here
// for the process to end, as it does from 3.14 on. `enter` is one call of Python's C interface.
template <class Enter>
void halt_if_ended(Enter enter) {
  struct Halt {
    bool unwinding = true;
    ~Halt() {
      while (unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } halt;
  enter();
  halt.unwinding = false;
}

}  // namespace

void take_back(PyThreadState* state) {
  halt_if_ended([&] { PyEval_RestoreThread(state); });
}

pybind11::object call_back(const pybind11::function& function, const pybind11::tuple& arguments) {
  PyObject* result = nullptr;
  halt_if_ended([&] { result = PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw pybind11::error_already_set();
  return pybind11::reinterpret_steal<pybind11::object>(result);
}

void with_gil(const std::function<void()>& work) {
  take_back(PyGILState_GetThisThreadState());
  std::optional<pybind11::error_already_set> raised;
  try {
    work();
  } catch (const pybind11::error_already_set& error) {
    raised = error;
  }
  PyEval_SaveThread();
  if (raised) throw *raised;
}

void handle_signals(const std::function<void()>& also) {
  with_gil([&] {
    if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
    if (also) also();
  });
}

}  // namespace edgealloc::bindings
