#include "base/select.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace edgealloc {
namespace {

constexpr std::size_t kFew = 12;  // so few are quicker to try each than to split
constexpr int kBucketBits = 6;
constexpr int kDrawn = 6;

// A whole number with the order of the value.
Word key_of(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value + 0.0);  // -0.0 becomes 0.0
  return static_cast<Word>(bits) ^ (static_cast<Word>(bits >> 63) | Word{1} << 63);
}

// Equal ranges of keys from `low` to `high`, and one bucket for all on either side.
class Buckets {
 public:
  static constexpr std::size_t kCount = (1 << kBucketBits) + 2;

  Buckets(Word low, Word high)
      : low_(low),
        shift_(std::max(static_cast<int>(std::bit_width(high - low)) - kBucketBits, 0)) {}

  std::size_t of(double value) const {
    const Word key = key_of(value);
    return (std::min<Word>((key - low_) >> shift_, kCount - 2) + 1) & -Word{key >= low_};
  }

  bool has_one_value(std::size_t bucket) const {
    return shift_ == 0 && bucket > 0 && bucket < kCount - 1;
  }

 private:
  Word low_;
  int shift_;
};

}  // namespace

// Each round weighs buckets between the least and the largest of a few items, and keeps the one
// with the answer. Those two items lie in different buckets or in one of a single value, so every
// round drops an item or is the last.
double select(std::span<Weighted> items, Count need, Control& control) {
  Word random = 0;
  while (items.size() > kFew) {
    Word low = ~Word{0}, high = 0;
    for (int k = 0; k < kDrawn; ++k) {
      random = next_random(random);
      const Word key = key_of(items[(random >> 32) * items.size() >> 32].value);
      low = std::min(low, key), high = std::max(high, key);
    }
    const Buckets buckets(low, high);

    // Both loops are free of branches, which random values would mispredict half the time.
    std::array<Count, Buckets::kCount> weight{};
    const Part all{0, 0, std::ssize(items)};
    Weighted* const item = items.data();
    for_each_index(all, control, [&weight, item, buckets](Count k) {
      Count& sum = weight[buckets.of(item[k].value)];
      sum = add_slots(sum, item[k].weight);
    });
    std::size_t bucket = 0;
    for (; bucket < weight.size() && weight[bucket] < need; ++bucket) need -= weight[bucket];
    if (bucket == weight.size()) return kForbidden;
    Weighted* kept = item;
    for_each_index(all, control, [&kept, item, buckets, bucket](Count k) {
      const Weighted next = item[k];
      *kept = next;
      kept += buckets.of(next.value) == bucket;
    });
    if (buckets.has_one_value(bucket)) return item->value;
    items = {item, kept};
  }
  double least = kForbidden;
  for (const Weighted& candidate : items) {
    Count within = 0;
    for (const Weighted& item : items)
      within += item.weight & -Count{item.value <= candidate.value};
    least = std::min(least, within >= need ? candidate.value : kForbidden);
  }
  return least;
}

}  // namespace edgealloc
