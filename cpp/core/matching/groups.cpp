#include "matching/groups.hpp"

#include <utility>

namespace edgealloc {
namespace {

constexpr int kFirstBits = 9;
constexpr Word kOdd = 0x9E3779B97F4A7C15;

Word mix(Word hash, Word word) {
  const Word joined = std::rotl(hash, 29) ^ word;
  return (joined ^ joined >> 32) * kOdd;
}

}  // namespace

GroupIndex::GroupIndex(Groups& groups, bool banded)
    : groups_(groups), banded_(banded), shift_(32 - kFirstBits), slots_(1 << kFirstBits) {
  groups.count.reserve(slots_.size() / 4);
  groups.sure.reserve(slots_.size() / 4);
}

void GroupIndex::add(const Word* sure, const Word* maybe, std::size_t count, Weights weights,
                     Group* out) {
  if (!banded_) maybe = sure;
  if (groups_.servers <= 16) {  // both masks fit in the hash, which so tells groups apart
    const auto hash = [=](std::size_t k) {
      return static_cast<std::uint32_t>((sure[k] | maybe[k] << 16) * kOdd);
    };
    return add_each(sure, maybe, count, weights, out, hash,
                    [](std::size_t, Group) { return true; });
  }
  with_words(groups_.sure.words(), [&](auto words) {
    const auto hash = [=](std::size_t k) {
      Word mixed = 0;
      for (std::size_t w = k * words; w < (k + 1) * words; ++w) {
        mixed = mix(mixed + (maybe[w] ^ sure[w]) * kOdd, sure[w]);
      }
      return static_cast<std::uint32_t>(mixed >> 32);
    };
    const auto same = [=, this](std::size_t k, Group group) {
      const Word* its_sure = groups_.sure.data() + group * words;
      const Word* its_maybe = banded_ ? groups_.maybe.data() + group * words : its_sure;
      Word differing = 0;
      for (std::size_t w = 0; w < words; ++w) {
        differing |= (sure[k * words + w] ^ its_sure[w]) | (maybe[k * words + w] ^ its_maybe[w]);
      }
      return differing == 0;
    };
    add_each(sure, maybe, count, weights, out, hash, same);
  });
}

template <class Hash, class Same>
void GroupIndex::add_each(const Word* sure, const Word* maybe, std::size_t count, Weights weights,
                          Group* out, Hash hash_of, Same same) {
  // Each round goes on until it has made a new group.
  for (std::size_t k = 0; k < count;) {
    // Locals, because the compiler must assume that a count could overwrite any member.
    const std::span<Slot> slots = slots_;
    const std::size_t shift = shift_;
    Count* terminals = groups_.count.data();
    for (; k < count; ++k) {
      const std::uint32_t hash = hash_of(k);
      std::size_t at = hash >> shift;
      while (slots[at].group >= 0 && !(slots[at].hash == hash && same(k, slots[at].group)))
          [[unlikely]] {
        at = (at + 1) & (slots.size() - 1);
      }
      if (const Group group = slots[at].group; group >= 0) [[likely]] {
        terminals[group] += weights[k];
        out[k] = group;
        continue;
      }
      const std::size_t offset = k * groups_.sure.words();
      out[k] = create(slots[at], hash, sure + offset, maybe + offset);
      groups_.count.back() = weights[k++];
      break;
    }
  }
}

Group GroupIndex::create(Slot& slot, std::uint32_t hash, const Word* sure, const Word* maybe) {
  const Group group = groups_.size();
  slot = {hash, group};
  groups_.sure.push_back({sure, groups_.sure.words()});
  if (banded_) groups_.maybe.push_back({maybe, groups_.maybe.words()});
  groups_.count.push_back(0);

  // A collision costs a mispredicted branch, so a small table stays nearly empty.
  const std::size_t slots_per_group = slots_.size() < (1 << 15) ? 4 : 2;
  if (++used_ * slots_per_group > slots_.size()) {
    --shift_;
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (old.group < 0) continue;
      std::size_t at = old.hash >> shift_;
      while (slots_[at].group >= 0) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = old;
    }
  }
  return group;
}

}  // namespace edgealloc
