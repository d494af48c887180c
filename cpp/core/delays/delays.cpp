#include "delays/delays.hpp"

#include <bit>
#include <numeric>

namespace edgealloc {

Delays::Delays(Count terminals, Count servers)
    : terminals_(static_cast<Terminal>(terminals)), servers_(static_cast<Server>(servers)) {
  // The costs of a transport may have up to 2 * m + 1 sinks; see rebalance/kinds.hpp.
  static_assert(kMaxCandidates > 2 * kMaxServers);
  if (terminals < 0 || terminals > kMaxTerminals || servers < 1 || servers > kMaxCandidates) {
    throw std::invalid_argument("the number of terminals or servers is out of range");
  }
}

void Delays::read_all(std::span<const Terminal> rows, double* out, Control& control) const {
  control.split(std::ssize(rows), 4 * servers_, [&](Part part) {
    for (Count first = part.begin; first < part.end; first += batch_rows()) {
      control.check();
      read(rows.subspan(first, std::min<Count>(batch_rows(), part.end - first)),
           out + first * servers_);
    }
  });
}

std::vector<double> Delays::row(Terminal terminal) const {
  std::vector<double> delays(servers_);
  read({&terminal, 1}, delays.data());
  return delays;
}

bool Delays::locate(std::span<const Terminal> rows, const double** out) const {
  const double* packed = packed_rows();
  if (!packed) return false;
  for (const Count row : rows) *out++ = packed + row * servers_;
  return true;
}

bool Delays::fill(Terminal first, int count, Tile& tile) const {
  constexpr int kRowsAtOnce = 16;
  Terminal rows[kRowsAtOnce];
  double* scratch = tile.scratch(kRowsAtOnce * servers_);
  bool valid = true;
  for (int at = 0; at < count; at += kRowsAtOnce) {
    const int some = std::min(kRowsAtOnce, count - at);
    std::iota(rows, rows + some, first + at);
    read({rows, rows + some}, scratch);
    valid &= tile.from_rows(scratch, some, at);
  }
  return valid;
}

void Delays::mask(Terminal first, int count, Tile& tile) const {
  if (fill(first, count, tile)) return;
  for (Terminal terminal = first; terminal - first < count; ++terminal) {
    const std::vector<double> delays = row(terminal);
    for (Server server = 0; server < servers_; ++server) {
      if (!(delays[server] >= 0)) throw BadDelay(terminal, server);
    }
  }
  throw DelaysChanged();
}

double Delays::largest_assigned(std::span<const Server> assignment, Part part,
                                Control& control) const {
  // Delays have the order of their bits, and the maximum of integers is the quicker one.
  std::int64_t most = 0;
  const auto keep = [&most](double delay) {
    most = std::max(most, std::bit_cast<std::int64_t>(delay));
  };
  if (const double* packed = packed_rows()) {
    for_each_tile(part, control, [&](Terminal first, int count) {
      for (Count t = first; t < first + count; ++t) {
        if (assignment[t] != kNoServer) keep(packed[t * servers_ + assignment[t]]);
      }
    });
  } else {
    for_each_assigned(assignment, part, control, [&](auto rows, const double* values) {
      std::for_each_n(values, rows.size(), keep);
    });
  }
  return std::bit_cast<double>(most);
}

void Delays::check(Control& control) const {
  control.split(terminals_, servers_, [&](Part part) {
    Tile tile(servers_, {0, 0}, part.end - part.begin);
    for_each_tile(part, control, [&](Terminal first, int count) { mask(first, count, tile); });
  });
}

}  // namespace edgealloc
