// The inner loops, compiled once for each instruction set and chosen at run time.
//
// Every kernel gives the same bits: they use only exactly rounded operations, in the same order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace edgealloc {

// Sets bit k of `sure` if values[k] <= low, and of `maybe` if values[k] <= high, writing whole
// words. Returns false if a value is negative or NaN. Prefetches `ahead` bytes past each value.
template <class T>
using Compare = bool (*)(const T* values, std::size_t count, T low, T high, std::uint64_t* sure,
                         std::uint64_t* maybe, std::size_t ahead);

inline constexpr std::size_t kTransposeLanes = 16;

// A padded array has a multiple of this many doubles.
inline constexpr std::size_t kMostLanes = 8;
static constexpr std::size_t padded(std::size_t count) {
  return (count + kMostLanes - 1) / kMostLanes * kMostLanes;
}

// The servers that are open, with their prices.
struct Shop {
  struct Item {
    std::size_t server;
    double number;  // the same, for a lane to hold
    double price;
  };

  const Item* open;
  std::size_t count;
  std::size_t servers;  // in a row
  double limit;         // a greater cost is forbidden
};

inline constexpr std::size_t kRowsAhead = 64;

inline constexpr std::size_t kBlock = kMostLanes;  // consecutive terminals

// Some blocks of the terminals, as one server sees them. Each saves its price less its cost.
struct Customers {
  const std::int32_t* blocks;
  std::size_t count;
  const double *costs, *prices, *weights;
  double toll;
};

// How far a server is open, and for each terminal a share from 0 to 1 that it would then take.
struct Service {
  double open;
  const double* agility;
  double* taken;
  double* served;  // gains what is taken, times how far it is open
  double* rivals;  // gains what is taken
};

struct Savings {
  double saved;    // above the toll, times the weights
  double devices;  // the weights of those that save more than the toll
};

// On the unit sphere.
struct Points {
  const double *x, *y, *z;
  std::size_t count;
};

struct Kernel {
  const char* name;
  Compare<double> compare_doubles;
  Compare<float> compare_floats;

  // Transposes kTransposeLanes matrices of 64 x 64 bits; row r of matrix k is bits[r * lanes + k].
  void (*transpose)(std::uint64_t* bits);

  // The least over i of max(row[i], floor[i]).
  double (*least_exit)(const double* row, const double* floor, std::size_t count);

  // least[i] = min(least[i], row[i]).
  void (*keep_least)(const double* row, double* least, std::size_t count);

  // For each row, the first server where cost + price is least, and a margin by which all others
  // are surely dearer. That is not above 0 if rounding could hide a tie, or if no server is within
  // the limit. Works on a padded count, and prefetches kRowsAhead more rows.
  void (*best_offers)(const double* const* rows, std::size_t count, const Shop& shop,
                      double* server, double* margin);

  // The sum over padded rows, which lie one after another, of the least cost + price in each,
  // times its units.
  double (*sum_of_offers)(const double* rows, const double* units, std::size_t count,
                          std::size_t stride, const double* price);

  // floors[h * stride + i] falls to row[i] - row[h], for each row, its home h, and each cost within
  // `limit`. The stride is padded, and the padding gets values of no meaning.
  void (*lower_floors)(const double* const* rows, const std::int32_t* homes, std::size_t count,
                       std::size_t servers, double limit, double* floors, std::size_t stride);

  // One step of Dijkstra's algorithm from `node`, over a padded count of nodes, each at a distance
  // of label[i] + price[i]. Where its_label + step[i] is less, that becomes the label, and `node`
  // the parent. Returns the first place of the least distance.
  std::size_t (*relax)(const double* step, double its_label, double node, const double* price,
                       std::size_t count, double* label, double* parent);

  // Writes the blocks that have a cost under its ceiling, and returns how many.
  std::size_t (*shortlist)(const double* costs, const double* ceilings, std::size_t blocks,
                           std::int32_t* out);

  Savings (*savings)(const Customers& customers);

  // Moves the share that the server takes of each, by what it saves above the toll times its
  // agility. Returns the weight that it takes in all.
  double (*serve)(const Customers& customers, const Service& service);

  // Keeps the two least offers for a padded count of terminals, and the number of the least.
  void (*keep_two)(const double* costs, double price, double number, std::size_t count,
                   double* first, double* second, double* place);

  // Places, from degrees to points on the unit sphere.
  void (*unit_vectors)(const double* latitudes, const double* longitudes, std::size_t count,
                       double* x, double* y, double* z);

  // The squared distance from each of these points to one more.
  void (*squared_chords)(const double* x, const double* y, const double* z, std::size_t count,
                         double to_x, double to_y, double to_z, double* out);

  // A row for each point of `from`, with its squared distance to each of `to`, which are padded.
  void (*chord_rows)(const Points& from, const Points& to, double* out);

  // Replaces squared chords of the unit sphere by their arcs on a sphere of this diameter.
  void (*arcs)(double* values, std::size_t count, double diameter);
};

// Starts loading memory that will soon be read. It need not exist.
static inline void prefetch([[maybe_unused]] const void* address,
                            [[maybe_unused]] std::size_t bytes_on = 0) {
#ifdef __GNUC__
  __builtin_prefetch(
      reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(address) + bytes_on));
#endif
}

const Kernel& kernel();

// The kernels that this machine can run, the fastest first. That one is in use until
// select_kernel(), which is for tests and benchmarks, names another for the whole process.
const std::vector<const Kernel*>& available_kernels();
void select_kernel(std::string_view name);

}  // namespace edgealloc
