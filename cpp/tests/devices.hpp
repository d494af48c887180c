// Plain answers for an instance with a demand: those of the same with a row for each device.
#pragma once

#include "oracle.hpp"

namespace edgealloc::testing {

inline Instance repeated(const Instance& x, const std::vector<Count>& demand) {
  Instance each = x;
  each.n = 0, each.terminal_delay.clear();
  for (int t = 0; t < x.n; ++t) {
    for (Count k = 0; k < demand[t]; ++k, ++each.n) {
      for (int i = 0; i < x.m; ++i) each.terminal_delay.push_back(x.to_server(t, i));
    }
  }
  return each;
}

// The server of each row of repeated(). Its length is wrong if the splits exceed a demand.
inline std::vector<Server> of_devices(const std::vector<Count>& demand,
                                      const std::vector<Server>& servers, const Allocation& a) {
  std::vector<Server> each;
  for (int t = 0; t < std::ssize(demand); ++t) {
    Count left = demand[t];
    for (const Split& part : a.splits) {
      if (part.row == t) each.insert(each.end(), part.devices, part.server), left -= part.devices;
    }
    each.insert(each.end(), std::max<Count>(left, 0), left == demand[t] ? servers[t] : kNoServer);
  }
  return each;
}

inline int split_rows(const Allocation& a) {
  std::vector<Terminal> rows;
  for (const Split& part : a.splits) rows.push_back(part.row);
  return static_cast<int>(std::unique(rows.begin(), rows.end()) - rows.begin());
}

}  // namespace edgealloc::testing
