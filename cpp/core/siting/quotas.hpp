// The rules, as how many variables of each kind a pick may have.
#pragma once

#include <array>
#include <vector>

#include "siting/options.hpp"

namespace edgealloc {

struct Quotas {
  enum Kind : std::uint8_t { kOther, kKept, kSite, kKinds };
  using Counts = std::array<Count, kKinds>;

  Quotas(const Options& options, const Rules& rules)
      : kind_of(options.variables(), kSite),
        allowed{rules.others, options.servers, options.databases} {
    std::fill_n(kind_of.begin(), options.servers, kOther);
    for (const Server i : rules.kept) kind_of[i] = kKept;
  }

  Counts room_beside(std::span<const Variable> chosen) const {
    Counts room = allowed;
    for (const Variable variable : chosen) --room[kind_of[variable]];
    return room;
  }

  bool allow(std::span<const Variable> chosen) const {
    return std::ranges::min(room_beside(chosen)) >= 0;
  }

  std::vector<Kind> kind_of;
  Counts allowed;
};

}  // namespace edgealloc
