// What the searches for servers share.
#pragma once

#include "bindings.hpp"
#include "siting/program.hpp"

namespace edgealloc::bindings {

using Lists = std::pair<std::vector<Server>, std::vector<Server>>;  // servers and sites

Pick pick_in(const Lists& lists, Server servers);
void require_needs(const Needs& needs, Server servers);
void require_rules(const Rules& rules, Server servers);

// The first variables stand for these servers. With no outliers, the optional rows are left out.
py::object program_of(std::span<const Row> rows, const std::vector<Server>& servers,
                      Count variables, Count outliers);

}  // namespace edgealloc::bindings
