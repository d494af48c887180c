// Solving a sample first, to know where to look in the whole problem.
#pragma once

#include "threshold/search.hpp"

namespace edgealloc {

// Also raises `bounds` by the sample's most remote terminals, which are real ones.
Plan make_plan(const Problem& problem, Bounds& bounds, Control& control);

// The plan for searching a problem from its bounds alone.
Plan plain_plan(const Problem& problem, const Bounds& bounds, const Sizes& sizes);

// The plan that a sample suggests for the problem that `bounds` belong to.
Plan plan_from_sample(const Problem& sample, Bounds& bounds, Control& control);

// Whether the masks at this threshold repeat enough to repay grouping them.
bool worth_grouping(const Problem& problem, double threshold, Control& control);

}  // namespace edgealloc
