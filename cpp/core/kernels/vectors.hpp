// What the kernels' loops ask of a vector type, shown on plain numbers as vectors of one lane.
//
// Each kernel's source file has such types for doubles and floats, and compiles its own copy of
// every loop over them. So all that it includes has internal linkage and calls no library template:
// the linker must never pick one instruction set's copy of a function for another's use.
#pragma once

#include <math.h>

#include "kernels/kernel.hpp"

namespace edgealloc {
namespace {

template <class T>
struct Scalar {
  using Value = T;
  static constexpr std::size_t kLanes = 1;
  static T load(const T* from) { return *from; }
  static T splat(T value) { return value; }
  static std::uint64_t at_most(T a, T b) { return a <= b; }  // one bit for each lane

  // Only the type for doubles needs the rest.
  static T load_first(const T* from, std::size_t) { return *from; }  // 0 in the other lanes
  static T across(const T* const* rows, std::size_t i) { return rows[0][i]; }  // a row a lane
  static void store(T* to, T value) { *to = value; }
  static T add(T a, T b) { return a + b; }
  static T subtract(T a, T b) { return a - b; }
  static T multiply(T a, T b) { return a * b; }
  static T root(T value) { return sqrt(value); }
  static T min(T a, T b) { return a < b ? a : b; }
  static T max(T a, T b) { return a > b ? a : b; }
  static T if_at_most(T a, T b, T then, T otherwise) { return a <= b ? then : otherwise; }
  static T least(T value) { return value; }  // of the lanes
};

}  // namespace
}  // namespace edgealloc
