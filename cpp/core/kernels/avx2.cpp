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
  static __m256d add(__m256d a, __m256d b) { return _mm256_add_pd(a, b); }
  static __m256d subtract(__m256d a, __m256d b) { return _mm256_sub_pd(a, b); }
  static __m256d multiply(__m256d a, __m256d b) { return _mm256_mul_pd(a, b); }
  static __m256d root(__m256d values) { return _mm256_sqrt_pd(values); }
  static __m256d across(const double* const* rows, std::size_t i) {
    return _mm256_setr_pd(rows[0][i], rows[1][i], rows[2][i], rows[3][i]);
  }
  static __m256d load_first(const double* from, std::size_t count) {
    const __m256i counts = _mm256_set1_epi64x(static_cast<long long>(count));
    return _mm256_maskload_pd(from, _mm256_cmpgt_epi64(counts, _mm256_setr_epi64x(0, 1, 2, 3)));
  }
  static __m256d if_at_most(__m256d a, __m256d b, __m256d then, __m256d otherwise) {
    return _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(a, b, _CMP_LE_OQ));
  }
  static double least(__m256d values) {
    const __m128d two =
        _mm_min_pd(_mm256_castpd256_pd128(values), _mm256_extractf128_pd(values, 1));
    return _mm_cvtsd_f64(_mm_min_sd(two, _mm_unpackhi_pd(two, two)));
  }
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
