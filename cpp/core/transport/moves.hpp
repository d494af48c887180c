// The cheapest terminals to move from one server to each of the others.
//
// Each target has a heap of at most 2 * depth moves and a cutoff. Invariant: a terminal of the
// server whose move costs less than the cutoff is in the heap. So an empty heap leaves the cutoff
// as a lower bound, and the server's rows need reading again only if a shortest path rests on it.
#pragma once

#include <span>
#include <vector>

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace edgealloc {

class Moves {
 public:
  // 0 until reset().
  Count depth() const { return depth_; }

  void reset(Server targets, Count depth);

  // Offers the moves of a terminal that is on `home` and has these costs on the targets.
  void arrive(Terminal terminal, std::span<const double> costs, Server home);

  // Withdraws the moves of a terminal that the assignment no longer has on `home`.
  void depart(Terminal terminal, std::span<const Server> assignment, Server home);

  // For each target, the least cost of a move there; only a lower bound unless it is known().
  std::span<const double> least() const { return least_; }
  bool known(Server target) const { return size_[target] > 0; }
  Terminal cheapest(Server target) const { return heaps_[target * 2 * depth_].terminal; }

 private:
  struct Move {
    double cost;
    Terminal terminal;

    // A total order, so that every standard library keeps and picks the same moves.
    bool operator>(const Move& other) const {
      return cost > other.cost || (cost == other.cost && terminal > other.terminal);
    }
  };

  void offer(Server target, Move move);

  Count depth_ = 0;
  Buffer<Move> heaps_;
  std::vector<std::int32_t> size_;
  std::vector<double> cutoff_;
  std::vector<double> least_;
};

}  // namespace edgealloc
