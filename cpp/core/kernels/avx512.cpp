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
