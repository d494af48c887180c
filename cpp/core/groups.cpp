#include "groups.hpp"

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
    : groups_(groups), banded_(banded), shift_(64 - kFirstBits), slots_(1 << kFirstBits) {}

void GroupIndex::add(const Word* sure, const Word* maybe, std::size_t count, Count weight,
                     Group* out) {
  const auto each = static_cast<std::int32_t>(weight);
  with_words(groups_.sure.words(), [&](auto words) {
    if (banded_) return add_each<true>(sure, maybe, count, words, each, out);
    return add_each<false>(sure, sure, count, words, each, out);
  });
}

template <bool kBanded, class Words>
void GroupIndex::add_each(const Word* sure, const Word* maybe, std::size_t count, Words words,
                          std::int32_t weight, Group* out) {
  for (std::size_t k = 0; k < count; ++k, sure += words, maybe += words) {
    Word hash = 0;
    for (std::size_t w = 0; w < words; ++w) {
      hash = mix(kBanded ? hash + (maybe[w] ^ sure[w]) * kOdd : hash, sure[w]);
    }
    const auto same = [&](Group group) {
      Word differing = 0;
      for (std::size_t w = 0; w < words; ++w) {
        differing |= sure[w] ^ groups_.sure.data()[group * words + w];
        if (kBanded) differing |= maybe[w] ^ groups_.maybe.data()[group * words + w];
      }
      return differing == 0;
    };
    Group group;
    for (std::size_t at = hash >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      group = slots_[at].group;
      if (group < 0) {
        group = create(slots_[at], hash, sure, maybe);
        break;
      }
      if (slots_[at].hash == hash && same(group)) break;
    }
    groups_.count[group] += weight;
    out[k] = group;
  }
}

Group GroupIndex::create(Slot& slot, Word hash, const Word* sure, const Word* maybe) {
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
