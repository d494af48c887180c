#include <doctest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <random>

#include "base/processors.hpp"

namespace {

// The quota in a system that has just these files under /sys/fs/cgroup.
int quota_with(const std::string& groups, std::map<std::string, std::string> files) {
  namespace fs = std::filesystem;
  const fs::path root =
      fs::temp_directory_path() / ("edgealloc-" + std::to_string(std::random_device()()));
  files["../../../proc/self/cgroup"] = groups;
  for (const auto& [name, text] : files) {
    const fs::path path = (root / "sys/fs/cgroup" / name).lexically_normal();
    fs::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  const int quota = edgealloc::cpu_quota(root.string()).value_or(-1);
  fs::remove_all(root);
  return quota;
}

}  // namespace

TEST_CASE("the tightest quota on the way to the top counts, rounded up") {
  CHECK(quota_with("0::/", {{"cpu.max", "150000 100000"}}) == 2);
  CHECK(quota_with("0::/", {{"cpu.max", "1000 100000"}}) == 1);
  CHECK(quota_with("0::/pod/box", {{"pod/cpu.max", "300000 100000"},
                                   {"pod/box/cpu.max", "800000 100000"},
                                   {"other/cpu.max", "100000 100000"}}) == 3);
  CHECK(quota_with("5:cpuset:/\n4:cpu,cpuacct:/docker/1f",
                   {{"cpu/cpu.cfs_quota_us", "200000"}, {"cpu/cpu.cfs_period_us", "50000"}}) == 4);
}

TEST_CASE("no limit, and no control groups, give no quota") {
  CHECK(quota_with("0::/", {{"cpu.max", "max 100000"}}) == -1);
  CHECK(quota_with("1:cpu:/", {{"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "9"}}) ==
        -1);
  CHECK(quota_with("", {}) == -1);
}
