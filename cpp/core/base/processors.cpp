#include "base/processors.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

namespace edgealloc {
namespace {

constexpr double kNoQuota = 1 << 20;

// No limit is written "max" in version 2 of control groups, and -1 in version 1.
double quota_of(const std::string& group) {
  double quota = 0, period = 0;
  if (!(std::ifstream(group + "/cpu.max") >> quota >> period)) {
    std::ifstream(group + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(group + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : kNoQuota;
}

int allowed_processors() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

}  // namespace

std::optional<int> cpu_quota(const std::string& root) {
  double least = kNoQuota;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    const bool unified = controllers.empty();
    if (!unified && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    // A container may see its own group at the top, under a path that is the host's.
    const std::string top = root + (unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    least = std::min(least, quota_of(top));
    for (; path.size() > 1 && path.front() == '/'; path.erase(path.rfind('/'))) {
      least = std::min(least, quota_of(top + path));
    }
  }
  if (least == kNoQuota) return std::nullopt;
  return static_cast<int>(std::ceil(least));
}

int usable_processors() {
  static const std::optional<int> quota = cpu_quota();
  const int allowed = allowed_processors();
  return std::min(allowed, quota.value_or(allowed));
}

}  // namespace edgealloc
