// The transportation problem with few sinks: the least total cost of placing every unit.
//
// Invariant. Each server has a price, and each unit is where its cost plus the price is least.
// A server has a quota: its capacity if it costs more than an empty slot, else no more than that.
// When every load equals its quota, the prices are a dual solution that proves the total least.
//
// Round. Dijkstra's algorithm runs on the graph of servers, whose arcs are the floors of moves.hpp,
// from all servers over their quota at once. One more node, the pool of empty slots, takes quota
// from servers or gives it. Prices then rise so that the tree's arcs cost nothing. Units go down
// the tree to the nearest server under its quota, for as long as no arc on the way has become
// dearer. Every other shortfall is passed up the tree as far as it will go, which never adds to
// their sum.
//
// End. A round places a unit, or else only makes a pair known, which only a move can undo. That
// is checked. Prices from a sample leave O(sqrt(n * m)) units to place, so the cost is one pass
// over the costs, and at most that many rounds of m * m steps. A round most often places several.
//
// Precision. Only differences within a row are added up, and a search stops at its last goal, so a
// huge cost reaches no price unless one has to be used. Whole numbers stay exact up to 2^53.
#pragma once

#include <span>
#include <vector>

#include "model/allocation.hpp"
#include "transport/frontier.hpp"
#include "transport/moves.hpp"

namespace edgealloc {

class Transport {
 public:
  // Any prices will do, and good ones save time. `home` gets each row's server; see Shares.
  Transport(const Market& market, const Prices& prices, std::span<Server> home, Control& control);
  Transport(const Transport&) = delete;

  // Returns whether all units fit. If not, the prices are still a fair guess.
  bool solve();

  Prices prices() const;
  const Shares& shares() const { return shares_; }
  std::vector<Count> load() const;
  Farthest dearest() const;

 private:
  struct Link {
    Server parent;  // kNoServer for a source
    double step;    // what the move from the parent cost in the search
  };

  struct Claim {
    Server source;    // the root of the node's tree
    Count unclaimed;  // of a source's excess
    Count wanted;     // from the node's parent
  };

  Server search();
  bool is_move(Server from, Server to) const { return from != pool_ && to != pool_; }
  bool has_risen(Server from, Server to);
  const double* steps_from(Server node);
  void give_up();
  bool push_to(Server goal);
  void pull_down();
  void send(Server from, Server to, Count units);
  bool learn_arc(Server to);
  bool is_free(Server to) const;
  Terminal mover(Server to) const;
  Server start_of_leg(Server to);
  Count room_on_leg(Server from, Server to) const;
  Count room_with_pool(Server from, Server to) const;

  const Market& market_;
  Control& control_;
  const Server pool_;
  Opening opening_;
  Shares shares_;
  Moves moves_;

  // For each server, and then for the pool.
  Prices price_;               // padded
  std::vector<Count> excess_;  // load less quota; they add up to 0
  std::vector<Count> quota_;
  std::vector<Link> links_;  // how the last search reached each node
  std::vector<Claim> claims_;
  std::vector<double> from_pool_;
  Frontier frontier_;
};

}  // namespace edgealloc
