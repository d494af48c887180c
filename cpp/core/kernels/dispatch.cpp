#include <atomic>
#include <stdexcept>
#include <string>

#include "kernels/kernel.hpp"

#if defined(EDGEALLOC_X86) && defined(_MSC_VER)
#include <intrin.h>
#endif

namespace edgealloc {

extern const Kernel kPortableKernel, kAvx2Kernel, kAvx512Kernel, kNeonKernel;

namespace {

#if defined(EDGEALLOC_X86) && defined(_MSC_VER)
// Whether the processor has these bits of CPUID leaf 7, and the system saves these registers.
bool has(unsigned features, unsigned registers) {
  int leaf1[4], leaf7[4];
  __cpuid(leaf1, 1);
  __cpuidex(leaf7, 7, 0);
  return (leaf1[2] >> 27 & 1) && (_xgetbv(0) & registers) == registers &&
         (leaf7[1] & features) == features;
}
bool has_avx512() { return has(0xD0030000, 0xE6); }  // /arch:AVX512 implies F, DQ, CD, BW and VL
bool has_avx2() { return has(0x20, 0x06); }
#elif defined(EDGEALLOC_X86)
bool has_avx512() { return __builtin_cpu_supports("avx512f"); }
bool has_avx2() { return __builtin_cpu_supports("avx2"); }
#endif

std::vector<const Kernel*> detect() {
  std::vector<const Kernel*> found;
#if defined(EDGEALLOC_X86)
  if (has_avx512()) found.push_back(&kAvx512Kernel);
  if (has_avx2()) found.push_back(&kAvx2Kernel);
#elif defined(EDGEALLOC_ARM)
  found.push_back(&kNeonKernel);
#endif
  found.push_back(&kPortableKernel);
  return found;
}

std::atomic<const Kernel*>& selected() {
  static std::atomic<const Kernel*> chosen = available_kernels().front();
  return chosen;
}

}  // namespace

const std::vector<const Kernel*>& available_kernels() {
  static const std::vector<const Kernel*> found = detect();
  return found;
}

const Kernel& kernel() { return *selected().load(std::memory_order_relaxed); }

void select_kernel(std::string_view name) {
  for (const Kernel* candidate : available_kernels()) {
    if (candidate->name == name) return selected().store(candidate);
  }
  throw std::invalid_argument("this machine has no kernel named " + std::string(name));
}

}  // namespace edgealloc
