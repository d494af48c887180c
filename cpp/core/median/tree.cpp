#include "median/tree.hpp"

#include <iterator>
#include <numeric>

namespace edgealloc {
namespace {

constexpr double kTolerance = 1e-7;            // of the total
constexpr Count kMostPrices = Count{1} << 23;  // that the open nodes hold, unless a dive needs more
constexpr int kSteps = 25;                     // of one climb
constexpr double kLeastPrice = 0.3;            // of the mean
constexpr double kSitesFirst = 100;  // how much more a site's doubt counts than a server's
constexpr Count kMendingSteps = 50;

// A climb stalls if it closes less than this share of the gap, and so many in a row end the ascent.
struct Patience {
  double rise;
  int stalls;
};
constexpr Patience kAtRoot{0.02, 4}, kBelowRoot{0.1, 2};
constexpr int kWhileBelowParent = 4;  // times as many, as the prices have not settled yet

}  // namespace

Tree::Tree(const Table& table, Trial& trial, const Rules& rules, const Pick& start,
           Examiner examiner, Control& control)
    : table_(table),
      trial_(trial),
      rules_(rules),
      quotas_(trial.options(), rules),
      relaxation_(table, quotas_, control),
      incumbent_(table, trial, quotas_, std::move(examiner), control),
      candidates_(trial.options(), quotas_) {
  incumbent_.offer(start);
  if (incumbent_.total() == kForbidden) throw DelaysChanged();
  open_.push_back({candidates_, nullptr, 0, 0});
}

void Tree::search(double gap, Count effort) {
  gap_ = gap;
  bool is_diving = false;
  while (!open_.empty() && work() < effort) {
    if (!is_diving && std::ssize(open_) * table_.rows() < kMostPrices)
      std::swap(open_.back(), *std::ranges::min_element(open_, {}, &Node::bound));
    // The node stays open while it is worked on.
    std::vector<Node> children = children_of(open_.back(), effort);
    open_.pop_back();
    is_diving = !children.empty();
    std::ranges::move(children, std::back_inserter(open_));
  }
}

double Tree::bound() const {
  double least = discarded_;
  for (const Node& node : open_) least = std::min(least, node.bound);
  if (table_.is_whole()) least = std::ceil(least);
  return least >= incumbent_.total() * (1 - tolerance()) ? incumbent_.total() : least;
}

// The node itself, if the effort runs out first.
std::vector<Tree::Node> Tree::children_of(Node& node, Count effort) {
  if (!node.foothold) {
    node.foothold = std::make_shared<Foothold>(first_foothold());
    root_prices_ = node.foothold->prices;
  }
  if (is_done_with(node) || !survives_ascent(node, effort)) return {};
  if (work() >= effort) return {node};
  const Variable branch = most_doubtful(node);
  ++node.depth;
  std::vector<Node> children{node, node};
  children[0].fixings.set(branch, State::out);
  children[1].fixings.set(branch, State::in);
  return children;
}

// At the polished start, where each terminal pays what it costs.
Foothold Tree::first_foothold() {
  incumbent_.polish(incumbent_.pick(), candidates_);
  work_of_first_polish_ = incumbent_.work();
  const Appraisal& best = incumbent_.appraisal();
  Foothold first{{Nearest(table_, best.columns, best.prices).first, Prices(table_.columns()), {}},
                 std::vector<double>(quotas_.variables())};
  std::fill(first.prices.terminals.begin() + table_.rows(), first.prices.terminals.end(), 0);
  for (std::size_t k = 0; k < best.columns.size(); ++k)
    first.prices.columns[best.columns[k]] = best.prices[k];
  for (const Variable variable : trial_.options().variables_of(incumbent_.pick()))
    first.shares[variable] = 1;
  return first;
}

// Climbs while that closes enough of the gap that is left. Returns whether the node must branch.
bool Tree::survives_ascent(Node& node, Count effort) {
  const bool is_root = node.depth == 0;
  const Patience patience = is_root ? kAtRoot : kBelowRoot;
  const double mean = incumbent_.total() / static_cast<double>(table_.devices());
  Ascent ascent(table_, relaxation_, *node.foothold, kLeastPrice * mean);
  double highest = -kForbidden;
  int stalls = 0;
  // Each climb closes a share of the gap, or else is one of the few stalls in a row.
  for (bool is_last = false; !is_last && work() < effort;) {
    const Count worked = ascent.work();
    ascent.climb(node.fixings, trial_.rows(), cutoff(), kSteps);
    work_ += ascent.work() - worked;
    const double rise = ascent.best().bound - highest;
    highest = std::max(highest, ascent.best().bound);
    node.bound = std::max(node.bound, highest);
    if (is_root && rise > 0) root_prices_ = ascent.foothold().prices;
    if (discards(node.bound)) return false;
    stalls = rise > patience.rise * (cutoff() - highest) ? 0 : stalls + 1;
    is_last = stalls >= patience.stalls * (highest < node.bound ? kWhileBelowParent : 1);

    // Rounding gets half as much work as the bounds have had.
    const bool is_due =
        2 * (incumbent_.work() - work_of_first_polish_) < relaxation_.work() + work_;
    if (is_due || (is_root && is_last)) try_rounding(ascent.foothold().shares, node.fixings);
    fix_by_regret(ascent.best(), node.fixings);
    if (is_done_with(node)) return false;
    if (is_root) candidates_ = node.fixings;
  }
  node.foothold = std::make_shared<Foothold>(ascent.foothold());
  return true;
}

// The node has a free variable.
Variable Tree::most_doubtful(const Node& node) const {
  Variable found = -1;
  double most = 0;
  for (Variable variable = 0; variable < quotas_.variables(); ++variable) {
    if (node.fixings[variable] != State::free) continue;
    const double share = node.foothold->shares[variable];
    const double doubt =
        std::min(share, 1 - share) * (variable < table_.servers() ? 1 : kSitesFirst);
    if (found < 0 || doubt > most) most = doubt, found = variable;
  }
  return found;
}

// Whether the node needs no further bound: it is empty, too dear, or a single pick.
bool Tree::is_done_with(Node& node) {
  if (discards(node.bound) || !node.fixings.propagate(quotas_, trial_.rows())) return true;
  std::vector<Variable> left;
  bool has_free = false;
  for (Variable variable = 0; variable < quotas_.variables(); ++variable) {
    if (node.fixings[variable] != State::out) left.push_back(variable);
    has_free |= node.fixings[variable] == State::free;
  }
  const Pick all = trial_.options().pick_of(left);
  if (!has_free || quotas_.allow(left)) {
    incumbent_.offer(all);
    return true;
  }
  // With only sites left to choose, no pick here beats that of all its servers.
  if (quotas_.allow(all.servers))
    node.bound = std::max(node.bound, incumbent_.total_of(all.servers));
  return discards(node.bound);
}

void Tree::fix_by_regret(const Response& response, Fixings& fixings) {
  for (Variable variable = 0; variable < std::ssize(response.regret); ++variable) {
    if (fixings[variable] == State::free &&
        discards(response.bound + std::abs(response.regret[variable])))
      fixings.set(variable, response.regret[variable] < 0 ? State::in : State::out);
  }
}

void Tree::try_rounding(std::span<const double> shares, const Fixings& fixings) {
  std::vector<Variable> order(shares.size()), chosen;
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](Variable variable) { return shares[variable]; });
  Quotas::Amounts room = quotas_.allowed();
  for (const Variable variable : order) {
    if (fixings[variable] == State::out || !quotas_.fits(variable, room)) continue;
    quotas_.take(variable, room);
    chosen.push_back(variable);
  }
  const Pick rounded = trial_.options().pick_of(chosen);
  if (const auto mended = trial_.search(rounded, rules_, kMendingSteps))
    incumbent_.polish(*mended, candidates_);
}

double Tree::tolerance() const {
  return table_.is_whole() && incumbent_.total() < kExactTotals ? 0 : kTolerance;
}

double Tree::cutoff() const {
  const double total = incumbent_.total();
  const double within_gap = total * std::min(1 / (1 + gap_) + kTolerance, 1 - tolerance());
  return table_.is_whole() ? just_above(std::ceil(within_gap) - 1) : within_gap;
}

// Whether picks with this bound need no search. If so, it counts toward the bound of the whole.
bool Tree::discards(double bound) {
  if (bound < cutoff()) return false;
  discarded_ = std::min(discarded_, bound);
  return true;
}

}  // namespace edgealloc
