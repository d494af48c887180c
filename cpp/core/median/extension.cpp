#include "median/extension.hpp"

namespace edgealloc {
namespace {

constexpr Count kPieces = 64;  // each has its own sums, so that they do not depend on the threads

struct Offers {
  double first = kForbidden, second = kForbidden;
  Server nearest = 0;  // be it open or not

  double spread() const { return second < kForbidden ? second - first : 0; }
};

// For a terminal with these costs at the columns.
Offers offers_to(std::span<const double> costs, Server servers, const Appraisal& best) {
  Offers offers;
  offers.nearest =
      static_cast<Server>(std::ranges::min_element(costs.first(servers)) - costs.begin());
  for (std::size_t k = 0; k < best.columns.size(); ++k) {
    const double offer = costs[best.columns[k]] + best.prices[k];
    offers.second = std::min(offers.second, std::max(offers.first, offer));
    offers.first = std::min(offers.first, offer);
  }
  return offers;
}

// For each server, how much of their spread the terminals pay that have it as their nearest.
std::vector<double> markups(const Table& sample, const Appraisal& best,
                            std::span<const double> prices) {
  std::vector<double> costs(sample.columns()), paid(sample.servers()), spread(sample.servers());
  for (Terminal t = 0; t < sample.rows(); ++t) {
    for (Server i = 0; i < sample.columns(); ++i) costs[i] = sample.column(i)[t];
    const Offers offers = offers_to(costs, sample.servers(), best);
    paid[offers.nearest] +=
        sample.weights()[t] * std::min(prices[t] - offers.first, offers.spread());
    spread[offers.nearest] += sample.weights()[t] * offers.spread();
  }
  for (Server i = 0; i < sample.servers(); ++i) paid[i] = spread[i] > 0 ? paid[i] / spread[i] : 0;
  return paid;
}

struct Sums {
  double paid = 0;
  double all_open = 0;        // the total if every server were open, without a capacity
  std::vector<double> saved;  // at each column
};

}  // namespace

double extended_bound(const Problem& whole, const Trial& trial, const Rules& rules,
                      const Table& sample, const Tree& tree, Control& control) {
  const Appraisal& best = tree.incumbent().appraisal();
  Multipliers prices = tree.root_prices();
  const std::vector<double> markup = markups(sample, best, prices.terminals);
  const Server servers = sample.servers(), columns = sample.columns();

  std::vector<Sums> pieces(kPieces, {.saved = std::vector<double>(columns)});
  const auto add_piece = [&](Count piece) {
    Sums& sums = pieces[piece];
    std::vector<double> costs(columns);  // the unserved cost nothing,
    costs.back() = kForbidden;           // and only the sample may overflow
    const Part rows{0, whole.rows() * piece / kPieces, whole.rows() * (piece + 1) / kPieces};
    whole.delays->for_each_row(rows, control, [&](Terminal t, const double* delays) {
      const auto weight = static_cast<double>(whole.weights()[t]);
      if (weight == 0) return;
      const double limit = trial.options().threshold, scale = sample.scale();
      for (Server i = 0; i < servers; ++i)
        costs[i] = delays[i] <= limit ? delays[i] * scale : kForbidden;
      const Offers offers = offers_to(costs, servers, best);
      const double price = offers.first + markup[offers.nearest] * offers.spread();
      sums.paid += weight * price;
      sums.all_open += whole.outliers > 0 ? 0 : weight * costs[offers.nearest];
      for (Server i = 0; i < columns; ++i)
        sums.saved[i] += weight * std::max(price - costs[i] - prices.columns[i], 0.0);
    });
  };
  control.split(kPieces, Count{whole.rows()} * servers / kPieces, [&](Part part) {
    for (Count piece = part.begin; piece < part.end; ++piece) add_piece(piece);
  });

  Response response;
  response.savings.resize(columns);
  double paid = 0, all_open = 0;
  for (const Sums& sums : pieces) {
    paid += sums.paid, all_open += sums.all_open;
    for (Server i = 0; i < columns; ++i) response.savings[i].saved += sums.saved[i];
  }
  const Quotas quotas(trial.options(), rules);
  Relaxation relaxation(sample, quotas, control);
  relaxation.restrict(Fixings(trial.options(), quotas), trial.rows(), prices.terminals);
  prices.rows.resize(relaxation.needs().size());
  relaxation.conclude(prices, paid, response);
  const double bound = std::max(all_open, response.bound);
  return std::isfinite(bound) ? bound : 0;  // a delay that the sample missed may overflow a sum
}

}  // namespace edgealloc
