#include "transport/totals.hpp"

#include "transport/offers.hpp"

namespace edgealloc {

Totals::Totals(const Market& market, const Prices& free, Control& control)
    : market_(market), control_(control), least_(market.rows()) {
  const StageTimer timer(control.profile, Stage::rivals);
  control.split(market.rows(), market.servers(), [&](Part part) {
    for_each_batch(market, part, control, [&](const Batch& batch) {
      for (int k = 0; k < batch.count; ++k) {
        least_[batch.numbers[k]] = kernel().least_exit(batch.rows[k], free.data(), free.size());
      }
    });
  });
}

// Calls add(rows, sums) for runs of rows, each with `count` sums of its own, and adds those up.
template <class Add>
std::vector<double> Totals::sum(std::size_t count, Count cost, Add add) const {
  const StageTimer timer(control_.profile, Stage::rivals);
  const Count rows = market_.rows(), runs = std::min<Count>(256, rows / 64 + 1);
  std::vector<std::vector<double>> sums(runs);
  control_.split(runs, rows / runs * cost, [&](Part part) {
    for (Count run = part.begin; run < part.end; ++run) {
      std::vector<double> own(count);
      add(Part{0, rows * run / runs, rows * (run + 1) / runs}, own);
      sums[run] = std::move(own);
    }
  });
  for (Count run = 1; run < runs; ++run) {
    for (std::size_t k = 0; k < count; ++k) sums[0][k] += sums[run][k];
  }
  return sums[0];
}

double Totals::of(const Shares& shares) const {
  const std::span<const Server> homes = shares.homes();
  const auto paid = [&](Terminal row, Count units, double cost) {
    return static_cast<double>(units) * (cost - least_[row]);
  };
  double total = sum(1, 8, [&](Part rows, std::vector<double>& own) {
    market_.costs->for_each_assigned(homes, rows, control_, [&](auto some, const double* costs) {
      for (const Terminal row : some) own[0] += paid(row, shares.units(row, homes[row]), *costs++);
    });
  })[0];
  for (const auto& [row, server, units] : shares.splits()) {
    double cost;
    market_.costs->gather({&row, 1}, &server, &cost);
    if (server != homes[row]) total += paid(row, units, cost);
  }
  return total;
}

std::vector<double> Totals::lower_bounds(std::vector<Prices> lists) const {
  if (control_.profile) ++control_.profile->passes;
  const std::size_t servers = market_.servers(), stride = padded(servers);
  for (Prices& prices : lists) prices.resize(stride, kForbidden);
  const auto add = [&](Part rows, std::vector<double>& sums) {
    Buffer<double> above;  // each cost above its row's least
    for_each_batch(market_, rows, control_, [&](const Batch& batch) {
      above.resize(batch.count * stride);
      double units[Batch::kMostRows];
      for (int k = 0; k < batch.count; ++k) {
        units[k] =
            market_.demand.empty() ? 1 : static_cast<double>(market_.demand[batch.numbers[k]]);
        const double *costs = batch.rows[k], least = least_[batch.numbers[k]],
                     limit = market_.limit;
        std::fill_n(&above[(k + 1) * stride - kMostLanes], kMostLanes, kForbidden);
        std::transform(costs, costs + servers, &above[k * stride],
                       [=](double cost) { return cost <= limit ? cost - least : kForbidden; });
      }
      for (std::size_t r = 0; r < lists.size(); ++r) {
        if (r % 64 == 63) control_.check();
        sums[r] +=
            kernel().sum_of_offers(above.data(), units, batch.count, stride, lists[r].data());
      }
    });
  };
  std::vector<double> bounds = sum(lists.size(), std::ssize(lists) * market_.servers(), add);
  for (std::size_t r = 0; r < lists.size(); ++r) {
    double priced = 0;
    for (Server i = 0; i < market_.servers(); ++i) {
      if (lists[r][i] < kForbidden)
        priced += lists[r][i] * static_cast<double>(market_.capacity[i]);
    }
    bounds[r] -= priced * (1 + 0x1p-40);  // and what rounding may have added to the offers
  }
  return bounds;
}

}  // namespace edgealloc
