#include "transport/costs.hpp"

namespace edgealloc {

void Costs::read(std::span<const Terminal> rows, double* out) const {
  // The rows are read into the end of `out`, and each then moves forward to its place.
  const std::size_t real = delays_.servers();
  double* delays = out + rows.size();
  delays_.read(rows, delays);
  for (std::size_t k = 0; k < rows.size(); ++k, delays += real, out += real + 1) {
    for (std::size_t i = 0; i < real; ++i) out[i] = delays[i] * scale_;
    out[real] = 0;
  }
}

void Costs::gather(std::span<const Terminal> rows, const Server* servers, double* out) const {
  const Server unserved = delays_.servers();
  std::vector<Server> real(servers, servers + rows.size());
  std::ranges::replace(real, unserved, 0);
  delays_.gather(rows, real.data(), out);
  for (std::size_t k = 0; k < rows.size(); ++k)
    out[k] = servers[k] == unserved ? 0 : out[k] * scale_;
}

}  // namespace edgealloc
