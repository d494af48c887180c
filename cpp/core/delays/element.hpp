// The numeric types that delays come in, and their exact conversion to double.
#pragma once

#include <cstddef>
#include <span>

#include "base/types.hpp"

namespace edgealloc {

class Element {
 public:
  // `kind` is 'f' (4 or 8 bytes), 'i' or 'u' (1, 2, 4 or 8 bytes).
  Element(char kind, std::size_t bytes, bool swapped = false);

  std::ptrdiff_t bytes() const { return bytes_; }
  bool is_double() const { return native_float_ && bytes_ == sizeof(double); }
  bool is_float() const { return native_float_ && bytes_ == sizeof(float); }

  // Converts `count` values that lie `stride` bytes apart, at any alignment. An integer that no
  // double holds becomes NaN, so that the check of the delays finds it.
  void convert(const std::byte* from, std::ptrdiff_t stride, std::size_t count, double* out) const {
    loops_.convert(from, stride, count, out);
  }

  // Converts the values at these byte offsets.
  void pick(const std::byte* from, std::span<const std::ptrdiff_t> offsets, double* out) const {
    loops_.pick(from, offsets, out);
  }

  struct Loops {
    void (*convert)(const std::byte*, std::ptrdiff_t, std::size_t, double*);
    void (*pick)(const std::byte*, std::span<const std::ptrdiff_t>, double*);
  };

 private:
  Loops loops_;
  std::ptrdiff_t bytes_;
  bool native_float_;
};

}  // namespace edgealloc
