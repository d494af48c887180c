// For each database site, a proven lower bound on its delay, and the proof.
//
// Every proof has one form: some terminals reach, below the bound, only a set of servers, and
// those of them that the site can use below the bound have too few slots. A proof for one
// threshold holds for all lower ones, so at the end the sets are the rows of the certificate.
#pragma once

#include <utility>
#include <vector>

#include "base/control.hpp"
#include "base/select.hpp"
#include "model/problem.hpp"

namespace edgealloc {

// Terminals that need `need` slots, and that reach no server outside `reach` at a delay under
// `below`. Servers without capacity do not matter.
struct Shortage {
  ServerSet reach;
  Count need;
  double below;
};

class Bounds {
 public:
  // Starts from the capacity bound: the delay at which each site first has slots for everyone.
  Bounds(const Problem& problem, Control& control);

  double operator[](Server site) const { return bound_[site]; }
  const std::vector<double>& all() const { return bound_; }

  // Replaces the bounds by ones that were proven elsewhere. There is no certificate after that.
  void assume(std::vector<double> bounds) { bound_ = std::move(bounds); }

  // A site with the least bound: `preferred` if it is one, else the one nearest to its servers.
  Server least(Server preferred = kNoServer) const;

  // Raises every site that the shortage refutes.
  void share(const Shortage& shortage);

  // Raises one site to its capacity bound, after the capacities fell. Returns whether it rose.
  bool count_slots(Server site);

  // Raises every site to the least delay at which it serves a terminal with these delays.
  void cover(std::vector<double> delays);

  // The delays that cover() has been given.
  std::span<const std::vector<double>> remote_terminals() const { return remote_terminals_; }

  // The site's row of the certificate for `delay`, which is at most its bound.
  ServerSet proof(Server site, double delay) const;

  // The certificate that nothing beats `delay`, which is at most every bound.
  Masks certificate(double delay) const;

 private:
  void raise(Server site, double bound, Mask reach);
  void share_with(Server site, const Shortage& shortage, std::span<const Server> reach,
                  std::span<Weighted> joining);
  Shortage everyone() const;

  const Problem* problem_;
  Control* control_;
  std::vector<double> bound_;
  std::vector<double> capacity_bound_;
  Masks reach_;
  std::vector<std::vector<double>> remote_terminals_;
};

}  // namespace edgealloc
