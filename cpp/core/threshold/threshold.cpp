#include "threshold/threshold.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "threshold/plan.hpp"

namespace edgealloc {
namespace {

const Problem& checked(const Problem& problem, Control& control) {
  problem.check(control);
  return problem;
}

}  // namespace

ThresholdMethod::ThresholdMethod(const Problem& problem, std::span<Server> assignment,
                                 Control& control)
    : problem_(checked(problem, control)),
      assignment_(assignment),
      control_(control),
      bounds_(problem, control),
      search_(std::in_place, problem, bounds_, make_plan(problem, bounds_, control), assignment,
              control),
      site_(search_->minimise()),
      delay_(site_ == kNoServer ? kForbidden : bounds_[site_]),
      certificate_(bounds_.certificate(delay_)) {
  if (site_ == kNoServer) return;
  if ((unserved_ = search_->unserved()) > 0) serve_most();
  search_->allow_outliers(unserved_);
}

// Of the sites that reach the delay, finds one that leaves the fewest unserved, and places everyone
// else from there. Each round lowers that number or refutes a site.
void ThresholdMethod::serve_most() {
  const Bounds proven = bounds_;
  for (Server site = site_; unserved_ > 0 && bounds_[site] <= delay_; site = bounds_.least(site)) {
    search_->allow_outliers(unserved_ - 1);
    if (!search_->reaches(site, delay_)) continue;
    unserved_ = search_->unserved();
    site_ = site;
  }
  bounds_ = proven;
  search_->allow_outliers(unserved_);
  search_->reaches(site_, delay_);
}

Allocation ThresholdMethod::deal() {
  Allocation allocation(delay_, std::move(certificate_));
  if (site_ == kNoServer) return allocation;
  allocation.database = site_;
  allocation.load.assign(search_->load().begin(), search_->load().end());
  const Farthest farthest =
      database_delay(problem_, allocation) == delay_ ? search_->farthest() : Farthest{};
  allocation.splits = search_->deal();
  measure(problem_, assignment_, allocation, control_, farthest);
  return allocation;
}

std::vector<Server> ThresholdMethod::rival_sites() {
  struct Site {
    Server site;
    ServerSet usage;
    Count slots;
  };
  std::vector<Site> sites;
  for (const Server site : problem_.sites) {
    if (bounds_[site] > delay_) continue;
    control_.check();
    const ServerSet usage = problem_.usage(site, delay_);
    sites.push_back({site, usage, problem_.slots(usage)});
  }
  std::ranges::stable_sort(sites, std::greater(), &Site::slots);

  const ServerSet enough = problem_.usage(site_, delay_);
  std::vector<Mask> seen;
  std::vector<Server> rivals;
  for (const auto& [site, usage, slots] : sites) {
    control_.check();
    if (std::ranges::any_of(seen, [own = Mask(usage)](Mask other) { return includes(other, own); }))
      continue;
    seen.push_back(usage);
    if (includes(usage, enough) || (bounds_[site] <= delay_ && search_->reaches(site, delay_))) {
      rivals.push_back(site);
    }
  }
  return rivals;
}

std::vector<Server> ThresholdMethod::sites_not_refuted(double delay) const {
  std::vector<Server> sites;
  std::ranges::copy_if(problem_.sites, std::back_inserter(sites),
                       [&](Server site) { return bounds_[site] <= delay; });
  return sites;
}

Allocation ThresholdMethod::leave() {
  search_.reset();
  return {delay_, std::move(certificate_)};
}

}  // namespace edgealloc
