#include "median/appraisal.hpp"

#include "delays/matrix.hpp"
#include "transport/precision.hpp"
#include "transport/transport.hpp"

namespace edgealloc {

Nearest::Nearest(const Table& table, std::span<const Server> columns,
                 std::span<const double> prices)
    : first(table.stride(), kForbidden), second(first), place(table.stride()) {
  for (std::size_t k = 0; k < columns.size(); ++k) {
    kernel().keep_two(table.column(columns[k]), prices[k], static_cast<double>(k), table.stride(),
                      first.data(), second.data(), place.data());
  }
}

Appraiser::Appraiser(const Table& table, Control& control)
    : table_(table), control_(control), prices_(table.columns()) {}

Appraisal Appraiser::appraise(std::vector<Server> servers) {
  control_.check();
  Appraisal appraisal{0, std::move(servers), {}};
  std::vector<Server>& columns = appraisal.columns;
  for (Server i = table_.servers(); i < table_.columns(); ++i) columns.push_back(i);
  appraisal.prices.resize(columns.size());
  if (columns.empty()) return {};
  work_ += (2 * std::ssize(columns) + 16) * table_.rows();

  const Nearest nearest(table_, columns, appraisal.prices);
  std::vector<Server> homes(nearest.place.begin(), nearest.place.begin() + table_.rows());
  std::vector<Count> load(columns.size());
  for (Terminal t = 0; t < table_.rows(); ++t) {
    appraisal.total += table_.weights()[t] * nearest.first[t];
    load[homes[t]] += table_.demand()[t];
  }
  bool fits = true;
  for (std::size_t k = 0; k < columns.size(); ++k) fits &= load[k] <= table_.capacity(columns[k]);
  if (!fits && appraisal.total < kForbidden) transport(appraisal, homes);
  return appraisal;
}

void Appraiser::transport(Appraisal& appraisal, std::vector<Server>& homes) {
  const std::vector<Server>& columns = appraisal.columns;
  const std::size_t width = columns.size();
  Buffer<double> values(width * table_.rows());
  const Matrix costs(table_.rows(), std::ssize(columns), values.data());
  Market market{&costs, kLargestCost, {}, table_.demand()};
  for (std::size_t k = 0; k < width; ++k) {
    for (Terminal t = 0; t < table_.rows(); ++t)
      values[t * width + k] = table_.column(columns[k])[t];
    market.capacity.push_back(table_.capacity(columns[k]));
    appraisal.prices[k] = prices_[columns[k]];
  }
  work_ += (16 * std::ssize(columns) + 600) * table_.rows();

  const Prices start = moderated(appraisal.prices, typical_cost(costs, homes));
  Transport transport(market, start, homes, control_);
  if (!transport.solve()) {
    appraisal.total = kForbidden;
    return;
  }
  appraisal.prices = transport.prices();
  for (std::size_t k = 0; k < width; ++k) prices_[columns[k]] = appraisal.prices[k];

  const Shares& shares = transport.shares();
  const auto cost = [&](Terminal row, Server server, Count units) {
    return units > 0 ? static_cast<double>(units) * values[row * width + server] : 0;
  };
  appraisal.total = 0;
  for (Terminal t = 0; t < table_.rows(); ++t)
    appraisal.total += cost(t, homes[t], shares.units(t, homes[t]));
  for (const auto& [row, server, units] : shares.splits()) {
    if (server != homes[row]) appraisal.total += cost(row, server, units);
  }
}

}  // namespace edgealloc
