// Keeping huge costs out of the first prices.
//
// A sample may need a huge cost where the whole does not. A price of that size would swallow the
// differences between ordinary costs. So first prices are cut down to a multiple of a typical cost,
// and a solve that turns out to have started from far more is done again.
#pragma once

#include <span>

#include "transport/market.hpp"

namespace edgealloc {

// The median of the costs above 0 that a few of the rows pay.
double typical_cost(const Delays& costs, std::span<const Server> home);

Prices moderated(Prices prices, double typical);

// Whether these prices leave a typical cost enough of its bits.
bool are_moderate(const Prices& prices, double typical);

}  // namespace edgealloc
