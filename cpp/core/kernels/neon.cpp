#include <arm_neon.h>

#include "kernels/loops.hpp"

namespace edgealloc {
namespace {

// NEON has no instruction that packs lanes into bits: each lane keeps its own bit, and they add up.
constexpr std::uint64_t kDoubleBits[] = {1, 2};
constexpr std::uint32_t kFloatBits[] = {1, 2, 4, 8};

struct Doubles {
  using Value = double;
  static constexpr std::size_t kLanes = 2;
  static float64x2_t load(const double* from) { return vld1q_f64(from); }
  static float64x2_t splat(double value) { return vdupq_n_f64(value); }
  static std::uint64_t at_most(float64x2_t a, float64x2_t b) {
    return vaddvq_u64(vandq_u64(vcleq_f64(a, b), vld1q_u64(kDoubleBits)));
  }
  static float64x2_t min(float64x2_t a, float64x2_t b) { return vminq_f64(a, b); }
  static float64x2_t max(float64x2_t a, float64x2_t b) { return vmaxq_f64(a, b); }
  static void store(double* to, float64x2_t values) { vst1q_f64(to, values); }
  static float64x2_t add(float64x2_t a, float64x2_t b) { return vaddq_f64(a, b); }
  static float64x2_t subtract(float64x2_t a, float64x2_t b) { return vsubq_f64(a, b); }
  static float64x2_t multiply(float64x2_t a, float64x2_t b) { return vmulq_f64(a, b); }
  static float64x2_t root(float64x2_t values) { return vsqrtq_f64(values); }
  static float64x2_t across(const double* const* rows, std::size_t i) {
    return vcombine_f64(vld1_f64(rows[0] + i), vld1_f64(rows[1] + i));
  }
  static float64x2_t load_first(const double* from, std::size_t) {
    return vcombine_f64(vld1_f64(from), vdup_n_f64(0));
  }
  static float64x2_t if_at_most(float64x2_t a, float64x2_t b, float64x2_t then,
                                float64x2_t otherwise) {
    return vbslq_f64(vcleq_f64(a, b), then, otherwise);
  }
  static double least(float64x2_t values) { return vminvq_f64(values); }
};

struct Floats {
  using Value = float;
  static constexpr std::size_t kLanes = 4;
  static float32x4_t load(const float* from) { return vld1q_f32(from); }
  static float32x4_t splat(float value) { return vdupq_n_f32(value); }
  static std::uint64_t at_most(float32x4_t a, float32x4_t b) {
    return vaddvq_u32(vandq_u32(vcleq_f32(a, b), vld1q_u32(kFloatBits)));
  }
};

}  // namespace

extern const Kernel kNeonKernel = make_kernel<Doubles, Floats>("neon");

}  // namespace edgealloc
