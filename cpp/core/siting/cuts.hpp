// Testing a set of open servers by a flow, and the inequalities that a failure proves.
//
// A cut is a set A of servers. Its terminals X are those that reach no other useful server. Every
// pick y that serves all but the outliers has
//
//   sum over i of min(capacity[i], devices of X that reach i) * y[i]  >=  devices of X - outliers.
#pragma once

#include <vector>

#include "matching/matching.hpp"
#include "siting/options.hpp"

namespace edgealloc {

struct Cut {
  ServerSet servers;         // only those that X reaches
  std::vector<Count> slots;  // the left side, for every server; none exceeds the need
  Count need;
};

class Flow {
 public:
  // Reads all the delays, once. Throws BadDelay.
  Flow(const Options& options, Control& control);
  Flow(const Flow&) = delete;

  const Groups& groups() const { return groups_; }
  Cut cut(Mask servers) const;

  Count unserved(const ServerSet& open) { return matching_.maximise(open); }

  // Cuts that these open servers violate; none if they serve all but the outliers.
  std::vector<Cut> violated_by(const ServerSet& open);

 private:
  std::vector<Cut> around_stranded(const ServerSet& open) const;
  std::vector<ServerSet> parts_of_cut(const ServerSet& open) const;

  const Problem& problem_;
  Control& control_;
  Groups groups_;  // by the useful servers that they reach, those with the fewest first
  Matching matching_;
};

}  // namespace edgealloc
