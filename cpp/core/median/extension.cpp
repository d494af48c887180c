#include "median/extension.hpp"

#include <numeric>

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

// Calls add(terminal, its weight, its delays, sums) for each terminal that has devices.
template <class Add>
Sums sum_over(const Delays& delays, Weights weights, Server columns, Control& control, Add add) {
  const Count rows = delays.terminals();
  std::vector<Sums> pieces(kPieces, {.saved = std::vector<double>(columns)});
  control.split(kPieces, rows * delays.servers() / kPieces, [&](Part part) {
    for (Count piece = part.begin; piece < part.end; ++piece) {
      const Part own{0, rows * piece / kPieces, rows * (piece + 1) / kPieces};
      delays.for_each_row(own, control, [&, add](Terminal t, const double* values) mutable {
        if (weights[t] > 0) add(t, static_cast<double>(weights[t]), values, pieces[piece]);
      });
    }
  });
  Sums all{.saved = std::vector<double>(columns)};
  for (const Sums& sums : pieces) {
    all.paid += sums.paid, all.all_open += sums.all_open;
    for (Server i = 0; i < columns; ++i) all.saved[i] += sums.saved[i];
  }
  return all;
}

// A delay that the table has not seen may overflow a sum.
double if_finite(double bound) { return std::isfinite(bound) ? bound : 0; }

}  // namespace

double extended_bound(const Problem& whole, const Trial& trial, const Rules& rules,
                      const Table& sample, const Tree& tree, Control& control) {
  const Appraisal& best = tree.incumbent().appraisal();
  Multipliers prices = tree.root_prices();
  const std::vector<double> markup = markups(sample, best, prices.terminals);
  const Server servers = sample.servers(), columns = sample.columns();

  const double limit = trial.options().threshold, scale = sample.scale();
  std::vector<double> blank(columns);  // the unserved cost nothing,
  blank.back() = kForbidden;           // and only the sample may overflow
  const auto add = [&, costs = blank](Terminal, double weight, const double* delays,
                                      Sums& sums) mutable {
    for (Server i = 0; i < servers; ++i)
      costs[i] = delays[i] <= limit ? delays[i] * scale : kForbidden;
    const Offers offers = offers_to(costs, servers, best);
    const double price = offers.first + markup[offers.nearest] * offers.spread();
    sums.paid += weight * price;
    sums.all_open += whole.outliers > 0 ? 0 : weight * costs[offers.nearest];
    for (Server i = 0; i < columns; ++i)
      sums.saved[i] += weight * std::max(price - costs[i] - prices.columns[i], 0.0);
  };
  const Sums sums = sum_over(*whole.delays, whole.weights(), columns, control, add);

  Response response;
  for (const double saved : sums.saved) response.savings.push_back({saved, 0});
  const Quotas quotas(trial.options(), rules);
  Relaxation relaxation(sample, quotas, control);
  relaxation.restrict(Fixings(trial.options(), quotas), trial.rows(), prices.terminals);
  prices.rows.resize(relaxation.needs().size());
  relaxation.conclude(prices, sums.paid, response);
  return if_finite(std::max(sums.all_open, response.bound));
}

double bound_among_all(const Delays& all, std::span<const Server> listed, Count most,
                       const Problem& problem, const Table& table, const Tree& tree,
                       Control& control) {
  const Appraisal& best = tree.incumbent().appraisal();
  const std::vector<double>& known = tree.root_prices().terminals;
  const std::vector<double> markup = markups(table, best, known);
  const bool is_sample = table.columns() > table.servers();
  std::vector<double> prices(is_sample ? 0 : problem.rows());
  if (!is_sample) {
    for (Terminal row = 0; row < table.rows(); ++row) prices[table.terminal(row)] = known[row];
  }

  const double scale = table.scale();
  const auto add = [&, costs = std::vector<double>(table.columns(), kForbidden)](
                       Terminal t, double weight, const double* delays, Sums& sums) mutable {
    for (Server i = 0; i < table.servers(); ++i) costs[i] = delays[listed[i]] * scale;
    const Offers offers = offers_to(costs, table.servers(), best);
    const double price =
        is_sample ? offers.first + markup[offers.nearest] * offers.spread() : prices[t];
    sums.paid += weight * price;
    double* saved = sums.saved.data();
    for (Server i = 0, end = all.servers(); i < end; ++i)
      saved[i] += weight * std::max(price - delays[i] * scale, 0.0);
  };
  Sums sums = sum_over(all, problem.weights(), all.servers(), control, add);
  std::ranges::sort(sums.saved, std::greater());
  const auto end = sums.saved.begin() + std::min<Count>(most, all.servers());
  const double earned = std::accumulate(sums.saved.begin(), end, 0.0);
  return if_finite(std::max(sums.paid * (1 - 1e-9) - earned, 0.0));
}

}  // namespace edgealloc
