// The least capacity, the same for every server, that reaches a given delay.
//
// The threshold is fixed, so one scan makes every mask exact, and the search is over capacities.
// Terminals X that reach s of a site's usage servers need (|X| - outliers) / s slots on each.
//
// Invariant. Each site has a proven least capacity. The site with the lowest is tested at it, so
// the capacity only rises, the matching stays valid, and the first test that passes is the answer.
//
// End. A test that fails leaves terminals behind a cut, whose ratio is above the capacity tested.
// That raises the site strictly, which is checked. It is Newton's method for the largest ratio, and
// takes few rounds.
//
// Cost. One pass over the delays, and then only matchings.
#pragma once

#include <optional>

#include "variants/sweep.hpp"

namespace edgealloc {

// Ignores the problem's own capacities. Nothing if no capacity reaches `delay`, which is finite.
// Each test is a step of progress. Throws BadDelay, and what `control` throws.
std::optional<Count> required_capacity(const Problem& problem, double delay, Progress& progress,
                                       Control& control);

}  // namespace edgealloc
