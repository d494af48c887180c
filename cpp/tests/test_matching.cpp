#include <doctest.h>

#include "base/select.hpp"
#include "matching/matching.hpp"
#include "oracle.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

TEST_CASE("a kept matching is maximum as edges, counts, capacities and usage servers change") {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    const int size = 1 + random() % 30, m = 1 + random() % (seed % 4 ? 10 : 80);
    std::vector<Count> capacity(m);
    for (Count& c : capacity) c = random() % 6;
    Groups groups(m);
    groups.sure.assign_empty(size);
    groups.count.assign(size, 1);
    Control control;
    Matching matching(groups, capacity, control);
    for (int round = 0; round < 8; ++round) {
      std::vector<Group> group_of;
      for (Group g = 0; g < size; ++g) {
        if (random() % 2) insert(groups.sure[g], random() % m);
        if (random() % 4 == 0) groups.count[g] = random() % 5;
        group_of.insert(group_of.end(), groups.count[g], g);
      }
      capacity[random() % m] = random() % 6;
      const auto usage = ServerSet::where(m, [&](Server) { return random() % 5 != 0; });
      const Count left = matching.maximise(usage);
      REQUIRE(left == unplaced(int(group_of.size()), capacity, [&](int t, int i) {
                return contains(usage, i) && contains(groups.sure[group_of[t]], i);
              }));
      if (left == 0) continue;
      std::erase_if(group_of,
                    [&](Group g) { return meets(groups.sure[g], usage - matching.cut()); });
      CHECK(matching.stuck().terminals == std::ssize(group_of));
      group_of.erase(std::unique(group_of.begin(), group_of.end()), group_of.end());
      CHECK(matching.stuck().groups == group_of);
    }
  }
}

TEST_CASE("a path through every server needs no deep stack") {
  const Server m = kMaxServers;
  Groups groups(m);
  groups.sure.assign_empty(m);
  groups.count.assign(m, 1);
  const std::vector<Count> capacity(m, 1);
  Control control;
  Matching matching(groups, capacity, control);
  const auto all = ServerSet::where(m, [](Server) { return true; });
  for (Group g = 0; g + 1 < m; ++g) insert(groups.sure[g], g);
  insert(groups.sure[m - 1], 0);
  CHECK(matching.maximise(all) == 1);
  for (Group g = 0; g + 1 < m; ++g) insert(groups.sure[g], g + 1);
  CHECK(matching.maximise(all) == 0);
}

TEST_CASE("2^200 paths into a dead end are not tried one by one") {
  const Server dead_end = 400, m = 2 * dead_end;
  Groups groups(m);
  groups.sure.assign_empty(m);
  groups.count.assign(m, 1);
  const std::vector<Count> capacity(m, 1);
  Control control(1, 60);
  Matching matching(groups, capacity, control);
  const auto all = ServerSet::where(m, [](Server) { return true; });
  for (Group g = 0; g + 1 < m; ++g) insert(groups.sure[g], g);
  CHECK(matching.maximise(all) == 1);
  for (Group g = 0; g + 2 < dead_end; ++g) {
    for (const Server next : {g / 2 * 2 + 2, g / 2 * 2 + 3}) insert(groups.sure[g], next);
  }
  for (Group g = dead_end; g + 1 < m; ++g) insert(groups.sure[g], g + 1);
  for (const Server first : {0, 1, dead_end}) insert(groups.sure[m - 1], first);
  CHECK(matching.maximise(all) == 0);
}

TEST_CASE("weighted selection agrees with sorting copies") {
  std::mt19937 random(0);
  Control control;
  for (int round = 0; round < 500; ++round) {
    std::vector<Weighted> items(random() % (round % 2 ? 20 : 400));
    std::vector<double> copies;
    for (Weighted& item : items) {
      const double step = double(random() % 200) - 20;
      const double values[] = {double(random() % 7), step ? step : -0.0, std::exp2(5 * step),
                               1 + step * 0x1p-52};
      item = {random() % 9 ? values[round / 2 % 4] : kForbidden, Count(random() % 4)};
      copies.insert(copies.end(), item.weight, item.value);
    }
    copies.push_back(kForbidden);
    std::ranges::sort(copies);
    const Count need = 1 + random() % copies.size();
    CHECK(select(items, need, control) == copies[need - 1]);
  }
}
