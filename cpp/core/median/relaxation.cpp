#include "median/relaxation.hpp"

#include <numeric>
#include <set>

namespace edgealloc {
namespace {

constexpr double kRounding = 0x1p-42;  // of the size of a bound's terms

double dot(const std::vector<double>& own, const double* other) {
  return std::inner_product(own.begin(), own.end(), other, 0.0);
}

}  // namespace

Relaxation::Relaxation(const Table& table, const Quotas& quotas, Control& control)
    : table_(table),
      quotas_(quotas),
      control_(control),
      shortlists_(table.columns()),
      entries_(quotas.variables()) {
  for (int k = 0; k < Rules::kMostLimits; ++k) add_row_of_limit(k);
  limit_rows_ = needs_.size();
}

// A limit whose costs are all equal needs none, as most_that_fit() already keeps to it.
void Relaxation::add_row_of_limit(int limit) {
  std::set<Count> distinct;
  for (Server i = 0; i < table_.servers(); ++i) {
    if (kind_of(i) == kPaidServer) distinct.insert(quotas_.costs(i)[limit]);
  }
  if (distinct.size() < 2) return;
  const auto most = static_cast<double>(quotas_.allowed()[limit]), scale = -(most + 1);
  const auto number = static_cast<std::int32_t>(needs_.size());
  needs_.push_back(most / scale);
  for (Server i = 0; i < table_.servers(); ++i)
    entries_[i].push_back({number, static_cast<double>(quotas_.costs(i)[limit]) / scale});
}

Relaxation::Kind Relaxation::kind_of(Variable variable) const {
  if (variable >= table_.servers()) return kSite;
  return std::ranges::max(quotas_.costs(variable)) > 0 ? kPaidServer : kUnpaidServer;
}

Count Relaxation::most_that_fit(std::span<const Variable> variables,
                                const Quotas::Amounts& room) const {
  Count most = std::ssize(variables);
  for (int k = 0; k < Quotas::kLimits; ++k) {
    std::vector<Count> costs;
    for (const Variable variable : variables) costs.push_back(quotas_.costs(variable)[k]);
    std::ranges::sort(costs);
    Count count = 0;
    for (Count left = room[k]; count < most && costs[count] <= left;) left -= costs[count++];
    most = count;
  }
  return most;
}

void Relaxation::restrict(const Fixings& fixings, std::span<const Row> rows,
                          std::span<const double> ceilings) {
  live_.clear(), in_.clear(), free_ = {};
  for (Variable variable = 0; variable < std::ssize(entries_); ++variable) {
    if (fixings[variable] == State::in) in_.push_back(variable);
    if (fixings[variable] == State::free) free_[kind_of(variable)].push_back(variable);
  }
  const Quotas::Amounts room = fixings.room(quotas_);
  for (int kind = 0; kind < kKinds; ++kind) room_[kind] = most_that_fit(free_[kind], room);
  for (Server i = 0; i < table_.columns(); ++i) {
    if (i >= table_.servers() || fixings[i] != State::out) live_.push_back(i);
  }
  take_new_rows(rows.subspan(needs_.size() - limit_rows_));

  control_.split(std::ssize(live_), table_.rows() / 4, [&](Part part) {
    std::vector<std::int32_t> blocks(table_.stride() / kBlock);
    for (const Server i : std::span(live_).subspan(part.begin, part.end - part.begin)) {
      control_.check();
      const std::size_t count =
          kernel().shortlist(table_.column(i), ceilings.data(), blocks.size(), blocks.data());
      shortlists_[i].assign(blocks.begin(), blocks.begin() + count);
    }
  });
  work_ += std::ssize(live_) * table_.rows();
}

// An optional row gets no need and no entries. The column of the unserved stands for it.
void Relaxation::take_new_rows(std::span<const Row> rows) {
  for (const Row& row : rows) {
    const auto number = static_cast<std::int32_t>(needs_.size());
    double& need = needs_.emplace_back(0);
    if (row.is_optional()) continue;
    double largest = std::max(static_cast<double>(row.need), 1.0);
    for (const Row::Term& term : row.terms) largest = std::max<double>(largest, term.factor);
    need = static_cast<double>(row.need) / largest;
    for (const auto [variable, factor] : row.terms)
      entries_[variable].push_back({number, factor / largest});
  }
}

void Relaxation::respond(const Multipliers& prices, Response& response) {
  control_.check();
  response.savings.resize(table_.columns());
  for (const Server i : live_) {
    response.savings[i] = kernel().savings(customers(i, prices));
    work_ += std::ssize(shortlists_[i]) * kBlock + 100;
  }
  conclude(prices, dot(prices.terminals, table_.weights()), response);
}

void Relaxation::conclude(const Multipliers& prices, double paid, Response& response) {
  response.worth.assign(entries_.size(), 0);
  response.regret.assign(entries_.size(), 0);
  double earned = 0;
  for (const Server i : live_) {
    const double tolls = prices.columns[i] * static_cast<double>(table_.capacity(i));
    const double worth = response.savings[i].saved + tolls;
    if (i < table_.servers()) {
      response.worth[i] = worth;
    } else {
      earned += worth;
    }
  }
  const auto add_pay = [&](Variable variable) {
    for (const auto [row, factor] : entries_[variable])
      response.worth[variable] += factor * prices.rows[row];
    work_ += 3 * std::ssize(entries_[variable]);
  };
  for (const Variable variable : in_) add_pay(variable), earned += response.worth[variable];
  for (int kind = 0; kind < kKinds; ++kind) {
    std::ranges::for_each(free_[kind], add_pay);
    earned += best_free(kind, response);
  }

  paid += dot(prices.rows, needs_.data());
  const double of_rows = std::accumulate(prices.rows.begin(), prices.rows.end(), 0.0);
  response.bound = paid - earned - kRounding * (std::abs(paid) + std::abs(earned) + of_rows);
}

Customers Relaxation::customers(Server column, const Multipliers& prices) const {
  const auto& blocks = shortlists_[column];
  return {blocks.data(),           blocks.size(),    table_.column(column),
          prices.terminals.data(), table_.weights(), prices.columns[column]};
}

// The worth of as many as there is room for, if they are worth anything. Sets the regrets.
double Relaxation::best_free(int kind, Response& response) const {
  const auto room = static_cast<std::size_t>(room_[kind]);
  std::vector<double> ranked{0};
  for (const Variable variable : free_[kind])
    ranked.push_back(std::max(response.worth[variable], 0.0));
  double last_in = 0, first_out = 0;
  if (0 < room && room < ranked.size()) {
    std::ranges::nth_element(ranked, ranked.begin() + room, std::greater());
    last_in = std::ranges::min(std::span(ranked).first(room)), first_out = ranked[room];
  }
  double sum = first_out * static_cast<double>(room);
  for (const Variable variable : free_[kind]) {
    const double worth = response.worth[variable];
    sum += std::max(worth - first_out, 0.0);
    response.regret[variable] = (worth > first_out ? first_out : last_in) - worth;
  }
  return sum;
}

}  // namespace edgealloc
