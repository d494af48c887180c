#include "base/select.hpp"

#include <algorithm>

namespace edgealloc {
namespace {

constexpr std::size_t kFew = 12;  // so few are quicker to try each than to split

}  // namespace

double select(std::span<Weighted> items, Count need, Control& control) {
  Word random = 0;
  while (items.size() > kFew) {
    random = random * 6364136223846793005 + 1442695040888963407;
    const double pivot = items[(random >> 32) * items.size() >> 32].value;

    // Both loops are free of branches, which random values would mispredict half the time.
    Count below = 0, within = 0;
    const Part all{0, 0, std::ssize(items)};
    for_each_index(all, control, [&](Count k) {
      below += items[k].weight & -Count{items[k].value < pivot};
      within += items[k].weight & -Count{items[k].value <= pivot};
    });
    if (below < need && need <= within) return pivot;
    const double side = need <= below ? 1 : -1;
    if (need > within) need -= within;
    std::size_t kept = 0;
    for_each_index(all, control, [&](Count k) {
      const Weighted item = items[kept] = items[k];
      kept += side * item.value < side * pivot;
    });
    items = items.first(kept);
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
