#include <doctest.h>

#include "delays/columns.hpp"
#include "oracle.hpp"

using namespace edgealloc;
using namespace edgealloc::testing;

namespace {

template <class T>
struct Stored {
  Stored(const Instance& x, bool by_columns) : values(x.terminal_delay.size()) {
    const std::ptrdiff_t row = by_columns ? 1 : x.m, column = by_columns ? x.n : 1;
    for (int t = 0; t < x.n; ++t) {
      for (int i = 0; i < x.m; ++i) values[t * row + i * column] = T(x.to_server(t, i));
    }
    constexpr std::ptrdiff_t kBytes = sizeof(T);
    grid = {reinterpret_cast<const std::byte*>(values.data()), row * kBytes, column * kBytes};
  }
  std::vector<T> values;
  Grid grid;
  Element element{std::is_integral_v<T> ? 'i' : 'f', sizeof(T)};
};

bool masks_agree(const Delays& delays, const Instance& x, Band band) {
  Tile tile(x.m, band, x.n);
  const int first = x.n > 1, count = x.n - first;
  delays.mask(first, count, tile);
  for (int k = 0; k < count; ++k) {
    for (int i = 0; i < int(64 * words_for(x.m)); ++i) {
      const double delay = i < x.m ? x.to_server(first + k, i) : kForbidden;
      if (contains(tile.sure[k], i) != (delay <= band.low)) return false;
      if (contains(tile.maybe[k], i) != (delay <= band.high)) return false;
    }
  }
  return true;
}

Instance digits(int n, int m) {
  Instance x = awkward(n + m, n, m);
  std::mt19937 random(m);
  for (double& delay : x.terminal_delay) delay = random() % 10;
  return x;
}

}  // namespace

TEST_CASE_TEMPLATE("masks hold exactly the delays within each end", T, double, float,
                   std::int16_t) {
  for (const int m : {1, 7, 8, 17, 63, 64, 65, 130}) {
    for (const int n : {1, 66, Tile::kRows + 1}) {
      const Instance x = digits(n, m);
      for (const bool by_columns : {false, true}) {
        const Stored<T> stored(x, by_columns);
        const Matrix delays(n, m, stored.element, stored.grid);
        for_each_kernel([&] { CHECK(masks_agree(delays, x, {just_below(4), 6})); });
      }
    }
  }
}

TEST_CASE("separate columns act as one matrix") {
  const Instance x = digits(100, 70);
  const Stored<float> stored(x, true);
  std::vector<Matrix> each;
  for (int i = 0; i < x.m; ++i)
    each.emplace_back(x.n, 1, stored.element, Grid{stored.grid.at(0, i), 4, 0});
  const Columns delays(each);
  CHECK(masks_agree(delays, x, {2, 7}));
  CHECK(delays.row(9) == x.matrix().row(9));
}

TEST_CASE("every kernel finds a bad delay in every place") {
  Control control;
  for_each_kernel([&] {
    for (int cell = 0; cell < 13 * 11; ++cell) {
      Instance x = digits(13, 11);
      x.terminal_delay[cell] = cell % 2 ? -1e-30 : std::nan("");
      const Stored<float> narrow(x, true);
      for (const Matrix& delays : {x.matrix(), Matrix(x.n, x.m, narrow.element, narrow.grid)}) {
        int found = -1;
        try {
          delays.check(control);
        } catch (const BadDelay& bad) {
          found = bad.terminal * x.m + bad.server;
        }
        CHECK(found == cell);
      }
    }
  });
}

TEST_CASE("an integer converts only if a double holds it") {
  const std::uint64_t values[] = {1ULL << 53, (1ULL << 53) + 1, 1ULL << 63, ~0ULL};
  double out[4];
  Element('u', 8).convert(reinterpret_cast<const std::byte*>(values), 8, 4, out);
  CHECK(out[0] == 0x1p53);
  CHECK(std::isnan(out[1]));
  CHECK(out[2] == 0x1p63);
  CHECK(std::isnan(out[3]));
}

TEST_CASE("every kernel finds the least exit, for every length") {
  for (int m = 1; m < 40; ++m) {
    const Instance x = awkward(m, 2, m);
    double expected = kForbidden;
    for (int i = 0; i < m; ++i)
      expected = std::min(expected, std::max(x.to_server(0, i), x.to_server(1, i)));
    const double* row = x.terminal_delay.data();
    for_each_kernel([&] { CHECK(kernel().least_exit(row, row + m, m) == expected); });
  }
}
