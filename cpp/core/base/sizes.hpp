// The sizes at which the core changes its way.
//
// They decide time, never the optimum. Tests shrink them, so that instances small enough for brute
// force take the paths of large ones. Each is 1 or more, and a stride is 2 or more.
#pragma once

#include "base/types.hpp"

namespace edgealloc {

struct Sizes {
  Count delays_per_thread = Count{1} << 18;  // less would not repay starting one

  // The sample that is solved first.
  Count usual_stride = 32;
  Count least_stride = 8;
  Count sample_rows = 256;           // at least so many,
  Count sample_rows_per_server = 2;  // and so many for each server
  Count scout_rows = 64;             // read in place of a sample

  // Grouping terminals.
  Count too_few_to_group = 1500;  // rows
  Count always_group_up_to = 14;  // servers; so few have too few masks for any to be rare

  // Reading a cut.
  Count probe_rows = 256;      // so few are always worth reading whole
  Count large_cut = 4096;      // rows; a cut of more may be cheaper to scan anew than to read
  Count rows_for_band = 1024;  // of a large cut, to choose the band of that scan

  // A block's summary.
  Count stranded_read = 1024;  // rows, for each site
  Count few_stranded = 16;     // so few are all kept whole

  // The transport.
  Count long_stride_from = 16384;  // rows for each server, so many that a thinner sample will do
  Count bounding_rows_per_server = 3;  // for a sample's prices to bound a rival closely enough
  Count route_moves = 4;               // that a route starts with, at least

  // The least mean over all picks, at a fixed effort. Of twice as many rows, it takes a sample.
  Count rows_to_choose_by = 16384;
};

}  // namespace edgealloc
