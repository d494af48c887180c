#include <immintrin.h>

#include "kernels/loops.hpp"

namespace edgealloc {
namespace {

struct Doubles {
  using Value = double;
  static constexpr std::size_t kLanes = 8;
  static __m512d load(const double* from) { return _mm512_loadu_pd(from); }
  static __m512d splat(double value) { return _mm512_set1_pd(value); }
  static std::uint64_t at_most(__m512d a, __m512d b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
  }
  // The forms without a mask set off a false warning inside the headers of GCC 12.
  static __m512d min(__m512d a, __m512d b) { return _mm512_maskz_min_pd(0xFF, a, b); }
  static __m512d max(__m512d a, __m512d b) { return _mm512_maskz_max_pd(0xFF, a, b); }
  static void store(double* to, __m512d values) { _mm512_storeu_pd(to, values); }
  static __m512d add(__m512d a, __m512d b) { return _mm512_add_pd(a, b); }
  static __m512d subtract(__m512d a, __m512d b) { return _mm512_sub_pd(a, b); }
  static __m512d multiply(__m512d a, __m512d b) { return _mm512_mul_pd(a, b); }
  static __m512d root(__m512d values) { return _mm512_maskz_sqrt_pd(0xFF, values); }
  static __m512d across(const double* const* rows, std::size_t i) {
    return _mm512_setr_pd(rows[0][i], rows[1][i], rows[2][i], rows[3][i], rows[4][i], rows[5][i],
                          rows[6][i], rows[7][i]);
  }
  static __m512d load_first(const double* from, std::size_t count) {
    return _mm512_maskz_loadu_pd(static_cast<__mmask8>((1u << count) - 1), from);
  }
  static __m512d if_at_most(__m512d a, __m512d b, __m512d then, __m512d otherwise) {
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), otherwise, then);
  }
  static double least(__m512d values) {
    const __m256d four = _mm256_min_pd(_mm512_maskz_extractf64x4_pd(0xF, values, 0),
                                       _mm512_maskz_extractf64x4_pd(0xF, values, 1));
    const __m128d two = _mm_min_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1));
    return _mm_cvtsd_f64(_mm_min_sd(two, _mm_unpackhi_pd(two, two)));
  }
};

struct Floats {
  using Value = float;
  static constexpr std::size_t kLanes = 16;
  static __m512 load(const float* from) { return _mm512_loadu_ps(from); }
  static __m512 splat(float value) { return _mm512_set1_ps(value); }
  static std::uint64_t at_most(__m512 a, __m512 b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
};

}  // namespace

extern const Kernel kAvx512Kernel = make_kernel<Doubles, Floats>("avx512");

}  // namespace edgealloc
