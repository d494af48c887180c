// A lower bound on the total of every pick that has some fixings, from any prices.
//
// Let terminal t pay u[t] for each device, and drop the demand that it be served just once. Let
// each slot of server i bring in a toll, and drop its capacity. The server is then worth
//
//   capacity[i] * toll[i]  +  the sum over devices of max(0, u[t] - cost[t, i] - toll[i]).
//
// The rows of `siting` are dropped too, and pay their variables instead. No pick has a total under
// what the terminals and the rows pay, less the worth of as many of the best variables as can fit.
// A limit whose costs differ is one more row.
//
// No price may pass its ceiling, so a pass visits only the blocks that have a cost under theirs.
#pragma once

#include <vector>

#include "median/fixings.hpp"
#include "median/table.hpp"

namespace edgealloc {

// One number for each thing that the relaxation drops.
struct Multipliers {
  std::vector<double> terminals;  // padded
  std::vector<double> columns;
  std::vector<double> rows;
};

// What the relaxed problem does at some prices.
struct Response {
  double bound = -kForbidden;
  std::vector<double> worth;     // of each variable that is not out
  std::vector<Savings> savings;  // of each column

  // Of each free variable, how the bound rises if it must come in; or if that is negative, how it
  // rises if it must stay out.
  std::vector<double> regret;
};

class Relaxation {
 public:
  enum Kind { kPaidServer, kUnpaidServer, kSite, kKinds };

  Relaxation(const Table& table, const Quotas& quotas, Control& control);

  // All that follows is for these fixings and rows, and for prices up to the ceilings.
  void restrict(const Fixings& fixings, std::span<const Row> rows,
                std::span<const double> ceilings);

  void respond(const Multipliers& prices, Response& response);

  // The rest of a response that has its savings, if the terminals pay so much in all.
  void conclude(const Multipliers& prices, double paid, Response& response);

  Customers customers(Server column, const Multipliers& prices) const;
  std::span<const Server> live() const { return live_; }  // the columns that are not out
  std::span<const Variable> in() const { return in_; }
  std::span<const Variable> free(int kind) const { return free_[kind]; }
  Count room(int kind) const { return room_[kind]; }

  // The rows are scaled, so that their needs and factors are at most 1.
  struct Entry {
    std::int32_t row;
    double factor;
  };
  std::span<const double> needs() const { return needs_; }
  std::span<const Entry> entries(Variable variable) const { return entries_[variable]; }

  Count work() const { return work_; }  // in costs visited

 private:
  void add_row_of_limit(int limit);
  Kind kind_of(Variable variable) const;
  Count most_that_fit(std::span<const Variable> variables, const Quotas::Amounts& room) const;
  void take_new_rows(std::span<const Row> rows);
  double best_free(int kind, Response& response) const;

  const Table& table_;
  const Quotas& quotas_;
  Control& control_;
  std::vector<std::vector<std::int32_t>> shortlists_;  // of each column
  std::vector<Server> live_;
  std::vector<Variable> in_;
  std::array<std::vector<Variable>, kKinds> free_;
  std::array<Count, kKinds> room_{};  // how many of them can fit at most
  std::size_t limit_rows_;            // come before those of `siting`
  std::vector<double> needs_;
  std::vector<std::vector<Entry>> entries_;
  Count work_ = 0;
};

}  // namespace edgealloc
