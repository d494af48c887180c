// The proof for an allocation that was found by other means than the threshold method.
#pragma once

#include <optional>
#include <span>

#include "model/allocation.hpp"

namespace edgealloc {

// Tests every site just below `delay`, which this database and assignment must achieve. Returns
// them as an Allocation if all tests fail, and nothing if a lower delay is possible. A `delay` of
// kForbidden claims that no allocation exists.
std::optional<Allocation> certify(const Problem& problem, double delay, Server database,
                                  std::span<const Server> assignment, Control& control);

}  // namespace edgealloc
