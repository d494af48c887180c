// Running the core inside a Python process: without the GIL, and open to Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <optional>

#include "base/control.hpp"

namespace edgealloc::bindings {

// What every solve in the process goes by. Only tests change it.
inline Sizes sizes;

// Releases the GIL for its lifetime.
class Released {
 public:
  Released() : state_(PyEval_SaveThread()) {}
  Released(const Released&) = delete;
  ~Released() { take_back(); }

  // Runs Python's signal handlers and then `also`, if given, and throws what they raise.
  void handle_signals(const std::function<void()>& also);

 private:
  void take_back();

  PyThreadState* state_;
};

// Returns work(control), which must touch no Python object. Now and then, `meanwhile` runs with
// the GIL.
template <class Work>
auto interruptibly(int threads, double seconds, Work work,
                   const std::function<void()>& meanwhile = {}) {
  Released released;
  Control control(threads, seconds, [&] { released.handle_signals(meanwhile); });
  control.sizes = sizes;
  return work(control);
}

// The same for an object that refers to its Control between calls. Each call makes it anew there.
template <class Work>
auto interruptibly(std::optional<Control>& place, int threads, double seconds, Work work) {
  Released released;
  place.emplace(threads, seconds, [&] { released.handle_signals({}); }).sizes = sizes;
  return work(*place);
}

}  // namespace edgealloc::bindings
