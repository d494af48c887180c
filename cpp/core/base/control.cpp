#include "base/control.hpp"

#include <algorithm>
#include <future>
#include <utility>
#include <vector>

#include "base/processors.hpp"

namespace edgealloc {
namespace {

constexpr std::chrono::milliseconds kPollInterval{20};

// Unwinds a helper thread. The owner's exception is the one that callers see.
struct Stopped {};

}  // namespace

Control::Control(int threads, double seconds, std::function<void()> poll)
    : threads_(threads), seconds_(seconds), poll_(std::move(poll)) {}

void Control::check() {
  if (std::this_thread::get_id() != owner_) {
    if (stopped_.load(std::memory_order_relaxed)) throw Stopped{};
    return;
  }
  if (!poll_ && seconds_ == kForbidden) return;
  const auto now = Clock::now();
  if (std::chrono::duration<double>(now - start_).count() >= seconds_) throw TimeLimitPassed();
  if (poll_ && now - polled_ >= kPollInterval) {
    poll_();
    polled_ = Clock::now();
  }
}

int Control::parts(Count items, Count cost) {
  const Count worthwhile = std::min(items, items * cost / sizes.delays_per_thread);
  if (worthwhile < 2 || splitting_) return 1;
  if (threads_ == 0) threads_ = usable_processors();
  return static_cast<int>(std::min<Count>(threads_, worthwhile));
}

void Control::run_on_threads(int parts, Count items, const std::function<void(Part)>& work) {
  const auto part = [&](int k) { return Part{k, items * k / parts, items * (k + 1) / parts}; };
  std::vector<std::future<void>> helpers;  // their destructors join
  splitting_ = true;
  try {
    // The default policy defers a part to get() when the system refuses another thread.
    for (int k = 1; k < parts; ++k) helpers.push_back(std::async(std::cref(work), part(k)));
    work(part(0));
    for (auto& helper : helpers) {
      while (helper.wait_for(kPollInterval) == std::future_status::timeout) check();
      helper.get();
    }
  } catch (...) {
    stopped_ = true;
    throw;
  }
  splitting_ = false;
}

}  // namespace edgealloc
