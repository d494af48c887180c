// How one solve may use the machine: its threads, its time, and when it must stop.
//
// Threads live for one pass. That costs some microseconds on passes of a millisecond or more, and
// leaves no shared state, so concurrent solves and solves in a forked child need no care.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <stdexcept>
#include <thread>
#include <utility>

#include "base/profile.hpp"
#include "base/sizes.hpp"
#include "base/types.hpp"

namespace edgealloc {

struct TimeLimitPassed : std::runtime_error {
  TimeLimitPassed() : std::runtime_error("the time limit passed before the optimum was proven") {}
};

// One thread's share [begin, end) of a pass.
struct Part {
  int index;
  Count begin;
  Count end;
};

class Control {
 public:
  // `poll` runs on the constructing thread every few hundredths of a second, and stops the solve
  // by throwing. `threads` of 0 means as many as the process may use.
  explicit Control(int threads = 0, double seconds = kForbidden, std::function<void()> poll = {});

  // Throws if the solve must stop. Every long loop calls it, on any thread.
  void check();

  // Into how many parts to split `items`, each about as costly as reading `cost` delays.
  // A pass within a part is not split again.
  int parts(Count items, Count cost);

  // Runs `work` on each part at once. If several throw, the first part's exception wins.
  template <class Work>
  void run(int parts, Count items, Work work) {
    parts == 1 ? work(Part{0, 0, items}) : run_on_threads(parts, items, std::ref(work));
  }

  template <class Work>
  void split(Count items, Count cost, Work work) {
    run(parts(items, cost), items, work);
  }

  Sizes sizes;
  Profile* profile = nullptr;

 private:
  using Clock = std::chrono::steady_clock;

  void run_on_threads(int parts, Count items, const std::function<void(Part)>& work);

  int threads_;
  double seconds_;
  std::function<void()> poll_;
  std::thread::id owner_ = std::this_thread::get_id();
  Clock::time_point start_ = Clock::now();
  Clock::time_point polled_ = start_;
  std::atomic<bool> stopped_ = false;
  bool splitting_ = false;  // written only while no other thread runs
};

// Keeps a sample's work out of the profile's counts.
class Unprofiled {
 public:
  explicit Unprofiled(Control& control)
      : control_(control), profile_(std::exchange(control.profile, nullptr)) {}
  Unprofiled(const Unprofiled&) = delete;
  ~Unprofiled() { control_.profile = profile_; }

 private:
  Control& control_;
  Profile* profile_;
};

// Calls visit(k) for each k in a part that is cheap for each, but may be very long.
template <class Visit>
void for_each_index(Part part, Control& control, Visit visit) {
  constexpr Count kCheckEvery = Count{1} << 15;
  for (Count first = part.begin; first < part.end; first += kCheckEvery) {
    if (first != part.begin) control.check();
    const auto end = static_cast<std::int32_t>(std::min(part.end, first + kCheckEvery));
    for (auto k = static_cast<std::int32_t>(first); k < end; ++k) visit(k);
  }
}

}  // namespace edgealloc
