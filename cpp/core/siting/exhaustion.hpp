// Among few servers, a proof by cuts alone, however many it takes.
//
// With outliers that may be thousands, and an integer program for each would take too long. So
// every set of servers that a pick can use is listed, and the first that the rows still admit is
// tested. The threshold is refuted already, so each test fails and adds a row that rules its set
// out.
#pragma once

#include "siting/trial.hpp"

namespace edgealloc {

inline constexpr Server kFewToExhaust = 16;

// Adds cuts until they rule out every pick. Returns whether the effort allowed was enough. It is
// not for picks that must survive a loss.
bool exhaust(Trial& trial, const Rules& rules, Control& control);

}  // namespace edgealloc
