#include "delays/element.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <stdexcept>
#include <type_traits>

namespace edgealloc {
namespace {

template <class T, bool kSwapped>
double load(const std::byte* from) {
  std::array<std::byte, sizeof(T)> bytes;
  std::memcpy(bytes.data(), from, sizeof(T));
  if constexpr (kSwapped) std::ranges::reverse(bytes);
  const auto value = std::bit_cast<T>(bytes);
  const auto converted = static_cast<double>(value);
  if constexpr (std::is_integral_v<T> && sizeof(T) == 8) {
    constexpr auto kPastLargest = static_cast<double>(std::numeric_limits<T>::max());
    if (converted >= 0x1p53 && (converted >= kPastLargest || static_cast<T>(converted) != value)) {
      return std::numeric_limits<double>::quiet_NaN();
    }
  }
  return converted;
}

template <class T, bool kSwapped>
void convert(const std::byte* from, std::ptrdiff_t stride, std::size_t count, double* out) {
  if (stride == sizeof(T)) {  // a constant stride lets the compiler use vectors
    for (std::size_t k = 0; k < count; ++k) out[k] = load<T, kSwapped>(from + k * sizeof(T));
  } else {
    for (std::ptrdiff_t k = 0; k < static_cast<std::ptrdiff_t>(count); ++k) {
      out[k] = load<T, kSwapped>(from + k * stride);
    }
  }
}

template <class T, bool kSwapped>
void pick(const std::byte* from, std::span<const std::ptrdiff_t> offsets, double* out) {
  for (const std::ptrdiff_t offset : offsets) *out++ = load<T, kSwapped>(from + offset);
}

template <class T>
Element::Loops loops_for(bool swapped) {
  if (swapped) return {convert<T, true>, pick<T, true>};
  return {convert<T, false>, pick<T, false>};
}

template <class Signed>
Element::Loops integer_loops(char kind, bool swapped) {
  return kind == 'i' ? loops_for<Signed>(swapped)
                     : loops_for<std::make_unsigned_t<Signed>>(swapped);
}

Element::Loops find_loops(char kind, std::size_t bytes, bool swapped) {
  if (kind == 'f' && bytes == 8) return loops_for<double>(swapped);
  if (kind == 'f' && bytes == 4) return loops_for<float>(swapped);
  if (kind == 'i' || kind == 'u') {
    if (bytes == 8) return integer_loops<std::int64_t>(kind, swapped);
    if (bytes == 4) return integer_loops<std::int32_t>(kind, swapped);
    if (bytes == 2) return integer_loops<std::int16_t>(kind, swapped);
    if (bytes == 1) return integer_loops<std::int8_t>(kind, swapped);
  }
  throw std::invalid_argument("delays must be float64, float32 or integers");
}

}  // namespace

Element::Element(char kind, std::size_t bytes, bool swapped)
    : loops_(find_loops(kind, bytes, swapped)),
      bytes_(static_cast<std::ptrdiff_t>(bytes)),
      native_float_(kind == 'f' && !swapped) {}

}  // namespace edgealloc
