// Some of the rows of other delays.
#pragma once

#include <vector>

#include "delays/delays.hpp"

namespace edgealloc {

class Subset final : public Delays {
 public:
  Subset(const Delays& whole, std::vector<Terminal> rows);

  void read(std::span<const Terminal> rows, double* out) const override;
  void gather(std::span<const Terminal> rows, const Server* servers, double* out) const override;
  bool locate(std::span<const Terminal> rows, const double** out) const override;

 private:
  std::vector<Terminal> in_whole(std::span<const Terminal> rows) const;

  const Delays& whole_;
  std::vector<Terminal> rows_;
};

}  // namespace edgealloc
