// Running the core inside a Python process: without the GIL, and open to Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <functional>
#include <optional>

#include "base/control.hpp"

namespace edgealloc::bindings {

// What every solve in the process goes by. Only tests change it.
inline Sizes sizes;

// Takes the GIL for the thread with this state.
void take_back(PyThreadState* state);

// With the GIL: calls Python code, which may give the GIL up and so be ended during shutdown.
pybind11::object call_back(const pybind11::function& function,
                           const pybind11::tuple& arguments = pybind11::tuple());

// On a thread that has released the GIL: runs `work` with it, and throws what Python raises.
// pybind11's gil_scoped_acquire would abort the process if Python ended the thread meanwhile.
void with_gil(const std::function<void()>& work);

// In the same way, runs Python's signal handlers and then `also`, if given.
void handle_signals(const std::function<void()>& also);

// Releases the GIL for its lifetime.
class Released {
 public:
  Released() : state_(PyEval_SaveThread()) {}
  Released(const Released&) = delete;
  ~Released() { take_back(state_); }

 private:
  PyThreadState* state_;
};

// Returns work(control), which must touch no Python object. Now and then, `meanwhile` runs with
// the GIL.
template <class Work>
auto interruptibly(int threads, double seconds, Work work,
                   const std::function<void()>& meanwhile = {}) {
  Released released;
  Control control(threads, seconds, [&] { handle_signals(meanwhile); });
  control.sizes = sizes;
  return work(control);
}

// The same for an object that refers to its Control between calls. Each call makes it anew there.
template <class Work>
auto interruptibly(std::optional<Control>& place, int threads, double seconds, Work work) {
  Released released;
  place.emplace(threads, seconds, [] { handle_signals({}); }).sizes = sizes;
  return work(*place);
}

}  // namespace edgealloc::bindings
