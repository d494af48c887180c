#include "threshold/bounds.hpp"

#include <algorithm>
#include <utility>

#include "kernels/kernel.hpp"

namespace edgealloc {
namespace {

constexpr Count kCheckEvery = 32;

// Calls visit(site) for each database site in the part.
template <class Visit>
void for_each_site(const Problem& problem, Part part, Control& control, Visit visit) {
  for (Count k = part.begin; k < part.end; ++k) {
    if (k % kCheckEvery == kCheckEvery - 1) control.check();
    visit(problem.sites[k]);
  }
}

std::vector<Server> listed(Mask servers) {
  std::vector<Server> list;
  for_each_server(servers, [&](Server i) { list.push_back(i); });
  return list;
}

}  // namespace

Bounds::Bounds(const Problem& problem, Control& control)
    : problem_(&problem), control_(&control), bound_(problem.servers()), reach_(problem.servers()) {
  const StageTimer timer(control.profile, Stage::bounds);
  reach_.assign_empty(problem.servers());
  if (problem.terminals() > problem.outliers) share(everyone());
  capacity_bound_ = bound_;
}

Shortage Bounds::everyone() const {
  return {ServerSet::where(problem_->servers(), [](Server) { return true; }),
          problem_->terminals() - problem_->outliers, kForbidden};
}

Server Bounds::least(Server preferred) const {
  const Server best = std::ranges::min(problem_->sites, {}, [&](Server site) {
    return std::pair(bound_[site], capacity_bound_[site]);
  });
  return preferred != kNoServer && bound_[preferred] == bound_[best] ? preferred : best;
}

void Bounds::raise(Server site, double bound, Mask reach) {
  if (bound <= bound_[site]) return;
  bound_[site] = bound;
  reach_.set(site, reach);
}

void Bounds::share(const Shortage& shortage) {
  const Problem& problem = *problem_;
  if (problem.slots(shortage.reach) < shortage.need) {  // wherever the database is
    for (const Server site : problem.sites) raise(site, shortage.below, shortage.reach);
    return;
  }
  const std::vector<Server> reach = listed(shortage.reach);
  control_->split(std::ssize(problem.sites), 4 * std::ssize(reach), [&](Part part) {
    Buffer<Weighted> joining(reach.size());
    for_each_site(problem, part, *control_,
                  [&](Server site) { share_with(site, shortage, reach, joining); });
  });
}

bool Bounds::count_slots(Server site) {
  control_->check();
  const double before = bound_[site];
  const Shortage shortage = everyone();
  Buffer<Weighted> joining(problem_->servers());
  share_with(site, shortage, listed(shortage.reach), joining);
  return bound_[site] > before;
}

// `reach` lists the shortage's servers, and `joining` has room for as many.
void Bounds::share_with(Server site, const Shortage& shortage, std::span<const Server> reach,
                        std::span<Weighted> joining) {
  const double bound = bound_[site];
  if (bound >= shortage.below) return;
  // Only the servers that join between the two bounds need to be put in order.
  const double* backbone = problem_->backbone(site);
  const std::span<const Count> capacity = problem_->capacity;
  Count open = 0;
  std::size_t count = 0;
  for (const Server i : reach) {
    joining[count] = {backbone[i], capacity[i]};
    count += (backbone[i] > bound) & (backbone[i] < shortage.below);
    open = add_slots(open, capacity[i] & -Count{backbone[i] <= bound});
  }
  const Count need = shortage.need - open;
  if (need <= 0) return;
  raise(site, std::min(shortage.below, select(joining.first(count), need, *control_)),
        shortage.reach);
}

void Bounds::cover(std::vector<double> delays) {
  const Problem& problem = *problem_;
  for (Server i = 0; i < problem.servers(); ++i) {
    if (problem.capacity[i] == 0) delays[i] = kForbidden;
  }
  const auto nearest = std::ranges::min_element(delays) - delays.begin();
  const ServerSet nothing(problem.servers());
  control_->split(std::ssize(problem.sites), problem.servers() / 2, [&](Part part) {
    for_each_site(problem, part, *control_, [&](Server site) {
      const double* backbone = problem.backbone(site);
      if (std::max(delays[nearest], backbone[nearest]) <= bound_[site]) return;
      raise(site, kernel().least_exit(delays.data(), backbone, delays.size()), nothing);
    });
  });
  remote_terminals_.push_back(std::move(delays));
}

ServerSet Bounds::proof(Server site, double delay) const {
  const double* backbone = problem_->backbone(site);
  const Mask reach = reach_[site];
  return ServerSet::where(problem_->servers(), [&](Server i) -> bool {
    const bool reached = contains(reach, i), idle = problem_->capacity[i] == 0;
    return (backbone[i] < delay) & (reached | idle);
  });
}

Masks Bounds::certificate(double delay) const {
  Masks rows(problem_->servers());
  rows.assign_empty(problem_->servers());
  control_->split(std::ssize(problem_->sites), problem_->servers(), [&](Part part) {
    for_each_site(*problem_, part, *control_,
                  [&](Server site) { rows.set(site, proof(site, delay)); });
  });
  return rows;
}

}  // namespace edgealloc
