#include "median/ascent.hpp"

namespace edgealloc {

namespace {

// The sizes of the steps. With larger ones the prices may swing ever wider. Tolls and rows swing
// most, so they weigh more in the stake that slows a share.
constexpr double kPricePace = 0.06, kRowPace = 0.1, kTollPace = 0.015;
constexpr double kSharePace = 18, kTakingPace = 12;
constexpr double kStakeOfSavings = 2, kStakeOfTolls = 6, kStakeOfRows = 3;

constexpr double kRowWeight = 0.2;  // a row's least price, against that of all the devices
constexpr double kHeadroom = 1.1;  // how far a price may rise in a climb, if its terminal is served
constexpr double kLowestPrice = 0x1p-800, kHighestPrice = 0x1p800;  // so that nothing overflows

// Moves a price by the lack of its constraint, and keeps that lack for the next step.
void move(double& price, double least, double pace, double lack, double& last_lack) {
  price = std::max(price + pace * (price + least) * (2 * lack - last_lack), 0.0);
  last_lack = lack;
}

}  // namespace

Ascent::Ascent(const Table& table, Relaxation& relaxation, Foothold start, double least)
    : table_(table),
      relaxation_(relaxation),
      least_(std::max(least, kLowestPrice)),
      least_of_row_(kRowWeight * least_ * static_cast<double>(table.devices())),
      at_(std::move(start)),
      lack_{std::vector<double>(table.stride()), std::vector<double>(table.columns()), {}},
      taken_(table.columns()),
      ceilings_(table.stride()),
      agility_(table.stride(), 1) {}

void Ascent::climb(const Fixings& fixings, std::span<const Row> rows, double enough, int steps) {
  for (Terminal t = 0; t < table_.rows(); ++t) {
    const double scale = at_.prices.terminals[t] + least_;
    ceilings_[t] =
        std::min(scale * (kHeadroom + 3 * std::max(lack_.terminals[t], 0.0)), kHighestPrice);
    agility_[t] = kTakingPace / scale;
  }
  for (Variable variable = 0; variable < std::ssize(at_.shares); ++variable) {
    if (fixings[variable] != State::free) at_.shares[variable] = fixings[variable] == State::in;
  }
  relaxation_.restrict(fixings, rows, ceilings_);
  at_.prices.rows.resize(relaxation_.needs().size());
  lack_.rows.resize(relaxation_.needs().size());

  best_.bound = -kForbidden;
  for (; steps > 0 && best_.bound < enough; --steps) {
    relaxation_.respond(at_.prices, now_);
    if (now_.bound > best_.bound) best_ = now_;
    for (int kind = 0; kind < Relaxation::kKinds; ++kind) move_shares(kind);
    move_tolls_and_terminal_prices();
    move_row_prices();
  }
}

// Each share moves by how its worth exceeds a hurdle, which is such that they stay within the room.
void Ascent::move_shares(int kind) {
  const std::span<const Variable> free = relaxation_.free(kind);
  std::vector<double> rates, reach;  // a share becomes its reach, less its rate times the hurdle
  for (const Variable variable : free) {
    double stake = least_of_row_;  // how far its worth moves with its prices
    if (variable < table_.servers()) {
      const auto [saved, devices] = now_.savings[variable];
      stake += kStakeOfSavings * saved +
               (least_ + kStakeOfTolls * at_.prices.columns[variable]) * devices;
    }
    for (const auto [row, factor] : relaxation_.entries(variable)) {
      if (at_.prices.rows[row] > 0)
        stake += kStakeOfRows * std::abs(factor) * (at_.prices.rows[row] + least_of_row_);
    }
    rates.push_back(kSharePace / stake);
    reach.push_back(at_.shares[variable] + rates.back() * now_.worth[variable]);
  }

  const auto room = static_cast<double>(relaxation_.room(kind));
  double& hurdle = hurdles_[kind];
  double low = 0, high = 0;
  for (std::size_t k = 0; k < free.size(); ++k) high = std::max(high, reach[k] / rates[k]);
  hurdle = std::min(hurdle, high);
  // Newton's method, or bisection where that leaves the bracket.
  for (int round = 0; round < 40; ++round) {
    double sum = 0, slope = 0;
    for (std::size_t k = 0; k < free.size(); ++k) {
      const double wanted = reach[k] - rates[k] * hurdle;
      const double share = at_.shares[free[k]] = std::min(std::max(wanted, 0.0), 1.0);
      sum += share, slope += share == wanted ? rates[k] : 0;
    }
    work_ += 8 * std::ssize(free);
    if (std::abs(sum - room) < 1e-9 || (hurdle == 0 && sum < room)) break;
    if (sum > room) {
      low = hurdle;
    } else {
      high = hurdle;
    }
    const double next = std::max(hurdle + (sum - room) / slope, 0.0);
    hurdle = (low < next && next < high) || (low == 0 && next == 0) ? next : (low + high) / 2;
  }
}

// The more columns compete for a terminal, the shorter the step of its price.
void Ascent::move_tolls_and_terminal_prices() {
  served_.assign(table_.stride(), 0), rivals_.assign(table_.stride(), 1);
  for (const Server i : relaxation_.live()) {
    const double share = i < table_.servers() ? at_.shares[i] : 1;
    double load = now_.savings[i].devices;
    if (share > 0) {
      const Customers customers = relaxation_.customers(i, at_.prices);
      if (taken_[i].empty()) begin_taking(i, customers);
      load = kernel().serve(
          customers, {share, agility_.data(), taken_[i].data(), served_.data(), rivals_.data()});
      work_ += 3 * static_cast<Count>(customers.count * kBlock);
    } else {
      taken_[i] = std::vector<double>();
    }
    const auto capacity = static_cast<double>(table_.capacity(i));
    const double lack = (load - capacity) / std::max(load, capacity);
    if (!has_begun_) lack_.columns[i] = lack;
    move(at_.prices.columns[i], least_, kTollPace, lack, lack_.columns[i]);
  }
  if (!has_begun_) {
    for (Terminal t = 0; t < table_.rows(); ++t) lack_.terminals[t] = 1 - served_[t];
  }
  for (Terminal t = 0; t < table_.rows(); ++t) {
    double& price = at_.prices.terminals[t];
    move(price, least_, kPricePace / rivals_[t], 1 - served_[t], lack_.terminals[t]);
    price = std::min(price, ceilings_[t]);
  }
  has_begun_ = true;
  work_ += 12 * table_.rows() + 2000;
}

// A column that has just got a share takes all who gain by it.
void Ascent::begin_taking(Server column, const Customers& customers) {
  taken_[column].resize(table_.stride());
  for (const std::int32_t block : std::span(customers.blocks, customers.count)) {
    for (std::size_t t = block * kBlock; t < (block + 1) * kBlock; ++t)
      taken_[column][t] = customers.prices[t] - customers.costs[t] > customers.toll;
  }
  work_ += table_.rows() + 4 * static_cast<Count>(customers.count * kBlock);
}

void Ascent::move_row_prices() {
  std::vector<double> lack(relaxation_.needs().begin(), relaxation_.needs().end());
  std::vector<double> rivals(lack.size(), 1);
  for (Variable variable = 0; variable < std::ssize(at_.shares); ++variable) {
    if (at_.shares[variable] == 0) continue;
    for (const auto [row, factor] : relaxation_.entries(variable))
      lack[row] -= factor * at_.shares[variable], rivals[row] += std::abs(factor);
  }
  for (std::size_t r = 0; r < lack.size(); ++r) {
    double& price = at_.prices.rows[r];
    if (price == 0) lack_.rows[r] = lack[r];
    move(price, least_of_row_, kRowPace / rivals[r], lack[r], lack_.rows[r]);
    price = std::min(price, kHighestPrice);
  }
  work_ += 24 * std::ssize(lack);
}

}  // namespace edgealloc
