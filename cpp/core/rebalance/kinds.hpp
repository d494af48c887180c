// Holdings that reach the same servers and have the same tie to one, as one row of a transport.
//
// Its sinks are the servers, then going unserved, and then one for each row that has a surplus:
// a terminal that runs on several servers and has shrunk may give up whichever devices it likes.
//
// The costs rank four wishes: to give up the surplus, to stay, to be served, and to keep rows
// whole. A cycle passes each sink once, so it changes the last by a bounded amount at each of m
// servers, and the one before by at most 1. Whole numbers therefore keep that order, whatever the
// demand.
//
// The fewest split rows is a packing problem, so the last wish is a rule of thumb, by the smallness
// of a holding of a row with parts. Small holdings of new devices join their row first, as that
// keeps the most rows whole for the slots. Small running ones leave first, as the most rows then
// leave whole.
#pragma once

#include <vector>

#include "matching/groups.hpp"
#include "rebalance/running.hpp"

namespace edgealloc {

struct Kinds {
  struct Tie {
    Server home;  // kNoServer if there is none within the limit
    bool running;
    std::uint8_t smallness;  // 0 unless the row has parts
    Server surplus_sink;     // or kNoServer
  };

  // Reads all the delays, once.
  Kinds(const Problem& problem, const Running& running, double limit, Control& control);

  Group size() const { return groups.size(); }

  Groups groups;  // `sure` has the servers within the limit
  std::vector<Tie> ties;
  int most_smallness = 0;
  std::vector<Count> surplus;  // for each of those sinks
  Buffer<Group> of_holding;    // in the order of for_each_holding()
};

class KindCosts final : public Delays {
 public:
  explicit KindCosts(const Kinds& kinds);

  double largest() const { return elsewhere_ + unserved_; }

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* sinks, double* out) const override;

 private:
  double at_home(Group kind) const {
    const Kinds::Tie tie = kinds_.ties[kind];
    return tie.running ? 1 + tie.smallness : elsewhere_ - 1 - tie.smallness;
  }

  const Kinds& kinds_;
  double unserved_;   // what that costs more
  double elsewhere_;  // a server that is not the home
};

}  // namespace edgealloc
