// The cheapest row to move from each server to each other.
//
// Invariant. floor(from, to) is at most the cost of any such move. A route, made when a path first
// needs the pair, has a heap and a cutoff: a move that is not in the heap costs at least the
// cutoff. While the heap is not empty the pair is known(): the floor is the cost of its top, whose
// row is on `from`. So a pair that no path needs costs nothing but its floor, and reading a pair's
// costs again is put off until a path rests on a floor that may be too low. That is so only once
// a row has left. If the server has few rows, reading them whole mends all its floors.
#pragma once

#include <span>
#include <vector>

#include "transport/opening.hpp"
#include "transport/shares.hpp"

namespace edgealloc {

inline constexpr Terminal kNobody = -1;

class Moves {
 public:
  Moves(const Market& market, Opening& opening, Shares& shares, Control& control);

  double floor(Server from, Server to) const { return floors_[from][to]; }
  bool known(Server from, Server to) const;
  bool exact(Server from, Server to) const { return held_[from].exact || known(from, to); }

  // All floors from a server, as Floors has them.
  double* floors(Server from);

  // Reads costs until the pair is known, or its floor is kForbidden.
  void learn(Server from, Server to);

  // Of a known pair.
  Terminal cheapest(Server from, Server to) const { return route(from, to)->top; }

  void move(Terminal row, Server from, Server to, Count units);

  // The rows that have moved to a server; some may have left again.
  std::span<const Terminal> arrivals(Server server) const { return held_[server].arrivals; }

 private:
  struct Move {
    double cost;
    Terminal row;

    // A total order, so that every standard library keeps and picks the same moves.
    bool operator>(const Move& other) const {
      return cost > other.cost || (cost == other.cost && row > other.row);
    }
  };

  struct Route {
    Server to;
    Terminal top;  // kNobody if the heap is empty
    double cutoff;
    Count depth;  // how many moves learn() last found, or looked for
    std::vector<Move> heap;
  };

  struct Held {
    Count rows = 0;
    bool exact = true;  // whether all the server's floors are
    std::vector<Terminal> arrivals;
    std::vector<Route> routes;
  };

  const Route* route(Server from, Server to) const;
  double collect_cheapest(Server from, Server to, Count count);
  void collect(std::span<const Terminal> rows, Server from, Server to);
  void read_moves(std::span<const Terminal> rows, Server from, Server to,
                  std::vector<Move>& found) const;
  const double* add_floors(Terminal row, Server server);
  void arrive(Terminal row, Server server);
  void leave(Terminal row, Server server);
  void settle(Server from, Route& route);

  const Market& market_;
  const Ranking& ranking_;
  Floors& floors_;
  Shares& shares_;
  Control& control_;
  std::vector<Held> held_;  // by each server
  std::vector<Move> found_;
  std::vector<double> costs_;  // of one row
};

}  // namespace edgealloc
