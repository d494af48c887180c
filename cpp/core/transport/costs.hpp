// Delays as the costs of a Market, where they cannot serve as they are.
#pragma once

#include "delays/delays.hpp"

namespace edgealloc {

// The delays times a power of two, and one more server that costs nothing: going unserved.
class Costs final : public Delays {
 public:
  Costs(const Delays& delays, double scale)
      : Delays(delays.terminals(), delays.servers() + 1), delays_(delays), scale_(scale) {}

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override;

 private:
  const Delays& delays_;
  double scale_;
};

}  // namespace edgealloc
