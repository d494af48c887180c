// How many threads the process can keep running.
#pragma once

#include <optional>
#include <string>

namespace edgealloc {

// The processors that the process may run on, or fewer if a container's quota pays for fewer.
int usable_processors();

// The tightest CPU quota on the process's control groups and their parents, in processors, rounded
// up. `root` is where /proc and /sys are.
std::optional<int> cpu_quota(const std::string& root = "");

}  // namespace edgealloc
