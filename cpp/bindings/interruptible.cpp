#include "interruptible.hpp"

#include <chrono>
#include <optional>
#include <thread>

namespace edgealloc::bindings {

// Before 3.14, Python ends a daemon thread that asks for the GIL during shutdown by unwinding its
// stack. That would abort the process in the first destructor on the way, so the thread waits here
// for the process to end, as it does from 3.14 on.
void Released::take_back() {
  struct Halt {
    bool unwinding = true;
    ~Halt() {
      while (unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } halt;
  PyEval_RestoreThread(state_);
  halt.unwinding = false;
}

void Released::handle_signals(const std::function<void()>& also) {
  take_back();
  std::optional<pybind11::error_already_set> raised;
  try {
    if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
    if (also) also();
  } catch (const pybind11::error_already_set& error) {
    raised = error;
  }
  state_ = PyEval_SaveThread();
  if (raised) throw *raised;
}

}  // namespace edgealloc::bindings
