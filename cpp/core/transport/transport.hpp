// The transportation problem with few sinks: the least total cost of placing every terminal.
//
// Invariant. Each server has a price, and each terminal is where its cost plus the price is least.
// A server has a quota: its capacity if it costs more than an empty slot, else no more than that.
// When every load equals its quota, the prices are a dual solution that proves the total least.
//
// Step. Dijkstra's algorithm, on the graph of servers, finds the cheapest chain of moves from a
// server over its quota to one under it, and raises the prices along the way so that those moves
// cost nothing. One more node, the pool of empty slots, takes quota from servers or gives it.
//
// End. Each search lets a chain even out a terminal, or makes the cost of a move known, which only
// such a chain can undo. That is checked. Prices from a sample leave O(sqrt(n * m)) to even out, so
// the cost is two passes over the delays and that many searches of at most m * m steps.
//
// Precision. Only differences within a row are added up, and a search stops at the nearest goal, so
// a huge delay reaches no price unless it has to be used. Whole numbers stay exact up to 2^53.
#pragma once

#include <span>
#include <vector>

#include "delays/delays.hpp"
#include "transport/moves.hpp"

namespace edgealloc {

// The servers that may be used, which the transport numbers from 0, and what they cost.
struct Market {
  std::vector<Server> servers;  // a last one of kNoServer stands for going unserved, at no cost
  std::vector<Count> capacity;
  double threshold;  // a greater delay is forbidden

  Server size() const { return static_cast<Server>(servers.size()); }

  // A power of two that keeps sums of costs finite.
  double scale() const { return threshold > 0x1p960 ? 0x1p-64 : 1; }

  void costs(const double* delays, std::span<double> out) const;
};

class Transport {
 public:
  // Any prices from 0 up will do. `assignment` gets positions in the market.
  Transport(const Delays& delays, const Market& market, std::vector<double> prices,
            std::span<Server> assignment, Control& control);

  // Returns whether all terminals fit. If not, the prices are still a fair guess.
  bool solve();

  std::vector<double> prices() const;

 private:
  struct Link {
    Server parent;
    double step;  // what the move from the parent cost in the search
  };

  bool place_at_prices();
  const Moves& moves(Server server);
  void read_moves(Server server);
  std::vector<Server> search(Server source);
  void push_along(Server source, Server goal);
  bool is_open(Server from, Server to);
  void move(Server from, Server to);

  const Delays& delays_;
  const Market& market_;
  std::span<Server> assignment_;
  Control& control_;
  const Server pool_;

  std::vector<double> price_;  // the last is the pool's
  std::vector<Count> load_, quota_;
  std::vector<std::vector<Terminal>> members_;  // may also list terminals that have left
  std::vector<Moves> moves_;
  std::vector<Link> links_;  // how the last search reached each node
  std::vector<double> row_, costs_;
  Count progress_ = 0;  // chains used, and servers whose moves were read
};

}  // namespace edgealloc
