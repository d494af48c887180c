// A vector for large arrays that a pass is about to fill.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace edgealloc {

// Asks the system to back a large range with huge pages, where it can.
void prefer_huge_pages(void* data, std::size_t bytes);

// Leaves new elements unset, so that the threads which fill them also take their page faults.
template <class T>
struct UnsetAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};  // no vector then lies across two cache lines

  UnsetAllocator() = default;
  template <class U>
  UnsetAllocator(const UnsetAllocator<U>&) {}

  T* allocate(std::size_t count) {
    T* data = static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
    prefer_huge_pages(data, count * sizeof(T));
    return data;
  }
  void deallocate(T* data, std::size_t) { ::operator delete(data, kAlignment); }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  friend bool operator==(UnsetAllocator, UnsetAllocator) { return true; }
};

template <class T>
using Buffer = std::vector<T, UnsetAllocator<T>>;

}  // namespace edgealloc
