// The thresholds that differ: nothing changes between one delay of the input and the next.
#pragma once

#include "model/problem.hpp"

namespace edgealloc {

// The least delay above the threshold, of a terminal or from a site; kForbidden if there is none.
double next_delay(const Problem& problem, double threshold, Control& control);

}  // namespace edgealloc
