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

  // One step of Dijkstra's algorithm from `node`, over arcs that cost step[i] + price[i] -
  // its_price. Lowers distance[i] and sets parent[i] to `node` where that is shorter.
  void (*relax)(const double* step, const double* price, std::size_t count, double node,
                double its_distance, double its_price, double* distance, double* parent);

  // Places, from degrees to points on the unit sphere.
  void (*unit_vectors)(const double* latitudes, const double* longitudes, std::size_t count,
                       double* x, double* y, double* z);

  // The squared distance from each of these points to one more.
  void (*squared_chords)(const double* x, const double* y, const double* z, std::size_t count,
                         double to_x, double to_y, double to_z, double* out);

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
