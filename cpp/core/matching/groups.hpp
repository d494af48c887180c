// Terminals that reach the same servers, as one node with a count.
#pragma once

#include <vector>

#include "base/buffer.hpp"
#include "base/masks.hpp"
#include "kernels/kernel.hpp"

namespace edgealloc {

struct Groups {
  explicit Groups(Server all) : servers(all), sure(all), maybe(all) {}

  Group size() const { return static_cast<Group>(count.size()); }

  Server servers;
  Masks sure;           // servers known to be within the threshold: the matching's edges
  Masks maybe;          // servers within the band's high end; none if the band is empty
  Buffer<Count> count;  // terminals
};

// A walk over scattered groups loads the masks so many steps ahead.
inline constexpr std::size_t kMasksAhead = 8;

inline void prefetch_mask(Mask mask) {
  for (std::size_t w = 0; w < mask.size(); w += 8) prefetch(&mask[w]);
  if (mask.size() > 1) prefetch(&mask.back());
}

// Some of the groups, ascending, and how many terminals they hold.
struct Selection {
  std::vector<Group> groups;
  Count terminals = 0;
};

// A hash table over the groups that were added through it.
class GroupIndex {
 public:
  // Without `banded`, the `maybe` masks are neither compared nor stored.
  GroupIndex(Groups& groups, bool banded);

  // Adds the terminals of each of `count` pairs of masks, and writes the group of each.
  // New groups are numbered in order of appearance.
  void add(const Word* sure, const Word* maybe, std::size_t count, Weights weights, Group* out);

 private:
  struct Slot {
    std::uint32_t hash = 0;
    Group group = -1;
  };

  template <class Hash, class Same>
  void add_each(const Word* sure, const Word* maybe, std::size_t count, Weights weights, Group* out,
                Hash hash_of, Same same);
  Group create(Slot& slot, std::uint32_t hash, const Word* sure, const Word* maybe);

  Groups& groups_;
  bool banded_;
  std::size_t shift_;  // a hash's top bits choose its slot
  std::vector<Slot> slots_;
  std::size_t used_ = 0;
};

}  // namespace edgealloc
