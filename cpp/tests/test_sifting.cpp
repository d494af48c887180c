#include <doctest.h>

#include <numeric>

#include "oracle.hpp"
#include "sifting/sifter.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

double radius_of(const Instance& x, const std::vector<Server>& open) {
  double radius = 0;
  for (int t = 0; t < x.n; ++t) radius = std::max(radius, x.to_nearest(t, open));
  return radius;
}

}  // namespace

TEST_CASE("sifting finds two servers at the least radius, and none below it" *
          doctest::test_suite("threads")) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const Instance x = awkward(seed, 1 + 2 * seed, 2 + seed % 9);
    double least = kForbidden;
    for (Server a = 0; a < x.m; ++a) {
      for (Server b = 0; b < a; ++b) least = std::min(least, radius_of(x, {a, b}));
    }
    const Matrix delays = x.matrix();
    std::vector<Terminal> terminals(x.n);
    std::iota(terminals.begin(), terminals.end(), 0);
    Sifter sifter({delays, terminals, std::vector<double>(x.m)}, 1 + seed % 7 * 9);
    Control control(1 + seed % 3);
    control.sizes = shrunk(seed);
    const Rules two{{{std::vector<Count>(x.m, 1), 2}}};

    CHECK(!sifter.search({}, just_below(least), two, 200, control));
    if (least == kForbidden) continue;
    const auto found = sifter.search({}, least, two, 5000, control);
    REQUIRE(found);
    CHECK(found->size() <= 2);
    CHECK(radius_of(x, *found) == least);
  }
}
