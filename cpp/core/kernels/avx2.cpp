#include <immintrin.h>

#include "kernels/loops.hpp"

namespace edgealloc {
namespace {

struct Doubles {
  using Value = double;
  static constexpr std::size_t kLanes = 4;
  static __m256d load(const double* from) { return _mm256_loadu_pd(from); }
  static __m256d splat(double value) { return _mm256_set1_pd(value); }
  static std::uint64_t at_most(__m256d a, __m256d b) {
    return static_cast<unsigned>(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ)));
  }
  static __m256d min(__m256d a, __m256d b) { return _mm256_min_pd(a, b); }
  static __m256d max(__m256d a, __m256d b) { return _mm256_max_pd(a, b); }
  static void store(double* to, __m256d values) { _mm256_storeu_pd(to, values); }
};

struct Floats {
  using Value = float;
  static constexpr std::size_t kLanes = 8;
  static __m256 load(const float* from) { return _mm256_loadu_ps(from); }
  static __m256 splat(float value) { return _mm256_set1_ps(value); }
  static std::uint64_t at_most(__m256 a, __m256 b) {
    return static_cast<unsigned>(_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ)));
  }
};

}  // namespace

extern const Kernel kAvx2Kernel = make_kernel<Doubles, Floats>("avx2");

}  // namespace edgealloc
