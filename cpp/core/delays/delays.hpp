// The delays from terminals to servers: all that the solver knows of the terminals.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "base/buffer.hpp"
#include "base/control.hpp"
#include "base/types.hpp"
#include "delays/tile.hpp"

namespace edgealloc {

// A delay that is negative, NaN, or not exactly a double.
struct BadDelay : std::runtime_error {
  BadDelay(Terminal row, Server column)
      : std::runtime_error("a delay is negative or not a number"), terminal(row), server(column) {}

  Terminal terminal;
  Server server;
};

struct DelaysChanged : std::runtime_error {
  DelaysChanged() : std::runtime_error("the delays changed while they were being read") {}
};

// Implementations view memory that they do not own, and may be called from many threads at once.
class Delays {
 public:
  Delays(Count terminals, Count servers);
  virtual ~Delays() = default;

  Terminal terminals() const { return terminals_; }
  Server servers() const { return servers_; }

  // Fills the tile with the masks of `count` rows from `first`. Throws the first BadDelay there.
  void mask(Terminal first, int count, Tile& tile) const;

  // Writes whole rows, one after another. A value that no double holds comes out as NaN.
  virtual void read(std::span<const Terminal> rows, double* out) const = 0;

  // As read(), for any number of rows: on threads, and able to stop.
  void read_all(std::span<const Terminal> rows, double* out, Control& control) const;

  std::vector<double> row(Terminal terminal) const;

  // Writes the delay from rows[k] to servers[k], for each k.
  virtual void gather(std::span<const Terminal> rows, const Server* servers, double* out) const = 0;

  // Points to each of these rows and returns true, if rows lie in memory as doubles.
  virtual bool locate(std::span<const Terminal> rows, const double** out) const;

  // Throws the first BadDelay, if there is one, for methods that make no masks.
  void check(Control& control) const;

  // Calls visit(k, delays of rows[k]) for each k in the part, reading a batch at a time.
  template <class Visit>
  void for_each_row(std::span<const Terminal> rows, Part part, Control& control,
                    Visit visit) const {
    const Count batch = std::min<Count>(batch_rows(), part.end - part.begin);
    const double* packed = packed_rows();
    Buffer<double> values(static_cast<std::size_t>(packed ? 0 : batch * servers_));
    for (Count first = part.begin; first < part.end; first += batch) {
      control.check();
      const Count count = std::min(batch, part.end - first);
      if (!packed) read(rows.subspan(first, count), values.data());
      for (Count k = 0; k < count; ++k) {
        visit(first + k,
              packed ? packed + Count{rows[first + k]} * servers_ : &values[k * servers_]);
      }
    }
  }

  // Calls visit(row, its delays) for each row in the part.
  template <class Visit>
  void for_each_row(Part part, Control& control, Visit visit) const {
    for_each_tile(part, control, [&](Terminal first, int count) {
      Terminal rows[Tile::kRows];
      std::iota(rows, rows + count, first);
      for_each_row({rows, rows + count}, {0, 0, count}, control,
                   [&](Count k, const double* values) { visit(rows[k], values); });
    });
  }

  // The largest delay from one of the part's rows to its server, or 0.
  double largest_assigned(std::span<const Server> assignment, Part part, Control& control) const;

  // Calls visit(rows, their delays to their servers) for the part's served rows, a tile at a time.
  template <class Visit>
  void for_each_assigned(std::span<const Server> assignment, Part part, Control& control,
                         Visit visit) const {
    Terminal rows[Tile::kRows];
    Server servers[Tile::kRows];
    double values[Tile::kRows];
    for_each_tile(part, control, [&](Terminal first, int count) {
      std::size_t served = 0;
      for (Terminal t = first; t < first + count; ++t) {
        rows[served] = t;
        servers[served] = assignment[t];
        served += assignment[t] != kNoServer;
      }
      gather({rows, served}, servers, values);
      visit(std::span<const Terminal>(rows, served), values);
    });
  }

  // Thresholds just outside of which very many delays are equal, if the source knows of such.
  virtual std::optional<Band> distinct_within() const { return {}; }

  // How many rows to read at once, so that they stay in cache.
  int batch_rows() const { return std::clamp((1 << 15) / servers_, 8, 256); }

 protected:
  // Does the work of mask(), and returns whether all delays are valid. By default with read().
  virtual bool fill(Terminal first, int count, Tile& tile) const;

  // All the delays, if they lie in memory as doubles, one row after another.
  virtual const double* packed_rows() const { return nullptr; }

 private:
  Terminal terminals_;
  Server servers_;
};

}  // namespace edgealloc
