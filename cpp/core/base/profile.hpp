// Where a solve spends its time, and how much work it does.
#pragma once

#include <array>
#include <chrono>

#include "base/types.hpp"

namespace edgealloc {

enum class Stage { sample, scan, matching, bounds, deal, ladder, rivals, pricing, paths, moves };
inline constexpr std::array kStageNames{"sample", "scan",   "matching", "bounds", "deal",
                                        "ladder", "rivals", "pricing",  "paths",  "moves"};

// The work done on a sample counts as time in Stage::sample or ladder, and as nothing else.
struct Profile {
  std::array<double, kStageNames.size()> seconds{};
  Count passes = 0;       // over all the delays
  Count reread_rows = 0;  // in whole or in part, outside those passes
  Count matchings = 0;
  Count groups = 0;  // after the last pass
  Count transports = 0;
  Count searches = 0;  // for shortest paths
  Count moves = 0;
};

// Adds its lifetime to a stage. Without a profile it never reads the clock.
class StageTimer {
  using Clock = std::chrono::steady_clock;

 public:
  StageTimer(Profile* profile, Stage stage)
      : seconds_(profile ? &profile->seconds[static_cast<std::size_t>(stage)] : nullptr),
        start_(profile ? Clock::now() : Clock::time_point{}) {}
  StageTimer(const StageTimer&) = delete;
  ~StageTimer() {
    if (seconds_) *seconds_ += std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  double* seconds_;
  Clock::time_point start_;
};

}  // namespace edgealloc
