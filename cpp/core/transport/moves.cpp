#include "transport/moves.hpp"

#include <algorithm>
#include <functional>

namespace edgealloc {

void Moves::reset(Server targets, Count depth) {
  depth_ = depth;
  heaps_.clear();
  heaps_.resize(targets * 2 * depth);
  size_.assign(targets, 0);
  cutoff_.assign(targets, kForbidden);
  least_.assign(targets, kForbidden);
}

void Moves::arrive(Terminal terminal, std::span<const double> costs, Server home) {
  for (Server target = 0; target < std::ssize(costs); ++target) {
    const double cost = costs[target] - costs[home];
    if ((cost < cutoff_[target]) & (target != home)) offer(target, {cost, terminal});
  }
}

void Moves::offer(Server target, Move move) {
  Move* heap = &heaps_[target * 2 * depth_];
  std::int32_t& size = size_[target];
  if (size == 2 * depth_) {
    std::nth_element(heap, heap + depth_, heap + size, [](Move a, Move b) { return b > a; });
    cutoff_[target] = heap[depth_].cost;
    size = static_cast<std::int32_t>(depth_);
    std::make_heap(heap, heap + size, std::greater());
    if (move.cost >= cutoff_[target]) return;
  }
  heap[size++] = move;
  std::push_heap(heap, heap + size, std::greater());
  least_[target] = heap->cost;
}

void Moves::depart(Terminal terminal, std::span<const Server> assignment, Server home) {
  for (Server target = 0; target < std::ssize(size_); ++target) {
    if (!known(target) || cheapest(target) != terminal) continue;
    Move* heap = &heaps_[target * 2 * depth_];
    std::int32_t& size = size_[target];
    while (size > 0 && assignment[heap->terminal] != home) {
      std::pop_heap(heap, heap + size--, std::greater());
    }
    least_[target] = size > 0 ? heap->cost : cutoff_[target];
  }
}

}  // namespace edgealloc
