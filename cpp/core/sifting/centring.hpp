// Moving each server to the middle of its terminals. It proves nothing.
//
// The middle is the candidate with the least delay to the farthest of them. A few extreme terminals
// settle that, so each step reads one row for each server, and finds the next extreme.
#pragma once

#include <vector>

#include "sifting/ground.hpp"
#include "siting/quotas.hpp"

namespace edgealloc {

struct Centred {
  std::vector<Server> servers;
  Clusters clusters;
};

// With no higher radius. It first spends what the quotas have left on the farthest terminals, and
// moves a server only to a candidate that costs no more.
Centred centred(const Ground& ground, Centred start, const Quotas& quotas, Control& control);

}  // namespace edgealloc
