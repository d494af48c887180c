// The best pick so far, and the swaps that look for a better one.
//
// A swap opens one server and closes at most one. One pass over a column tells what the best swap
// that opens it would save if the prices of slots stayed as they are. No swap saves more than that,
// so the likeliest are appraised until too many have disappointed.
//
// End. Each swap that is made lowers the total.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "median/appraisal.hpp"
#include "median/fixings.hpp"
#include "siting/trial.hpp"

namespace edgealloc {

// The total of a pick under a demand that the table does not know, or kForbidden if it cannot meet
// that. It is no less than the table's, and no higher with more servers.
using Examiner = std::function<double(const Pick&)>;

class Incumbent {
 public:
  Incumbent(const Table& table, Trial& trial, const Quotas& quotas, Examiner examiner,
            Control& control);

  const Pick& pick() const { return pick_; }
  const Appraisal& appraisal() const { return best_; }
  double total() const { return best_.total; }
  Count work() const { return appraiser_.work() + work_; }

  // The total of these servers, be they allowed and fed or not.
  double total_of(std::vector<Server> servers) { return appraiser_.appraise(servers).total; }

  // Keeps a pick that the quotas allow, if it serves everyone and is the best so far.
  void offer(const Pick& pick);

  // The same for where swaps among the candidates lead from a pick that serves everyone.
  void polish(Pick pick, const Fixings& candidates);

 private:
  struct Swap {
    double saving;
    Server entering, leaving;  // the latter may be kNoServer
  };

  std::vector<Swap> likely_swaps(const Pick& pick, const Appraisal& now, const Fixings& candidates);
  Appraisal appraise(Pick& pick);
  void keep(const Pick& pick, const Appraisal& appraisal);

  const Table& table_;
  Trial& trial_;
  const Quotas& quotas_;
  const Examiner examiner_;  // may be empty
  std::map<std::vector<Server>, double> examined_;
  Control& control_;
  Appraiser appraiser_;
  Pick pick_;
  Appraisal best_;
  std::set<std::pair<std::vector<Server>, std::vector<Server>>> polished_;
  Count work_ = 0;
};

}  // namespace edgealloc
