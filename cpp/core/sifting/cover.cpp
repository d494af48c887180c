#include "sifting/cover.hpp"

#include <numeric>

namespace edgealloc {

Cover::Cover(std::span<const std::vector<double>> delays, double threshold, const Quotas& quotas,
             Control& control)
    : rows(delays.size(), Row{{}, 1}), variable_of(quotas.variables(), -1) {
  const Server count = quotas.variables();
  if (delays.empty()) return;
  Masks reach(static_cast<Server>(delays.size()));  // of each server, among the terminals
  reach.assign_empty(count);
  for (std::size_t k = 0; k < delays.size(); ++k) {
    control.check();
    Word* words = reach.data() + k / 64;
    for (Server i = 0; i < count; ++i)
      words[i * reach.words()] |= Word{delays[k][i] <= threshold} << k % 64;
  }

  // Whatever dominates a server comes before it.
  std::vector<Count> sizes(count);
  for (Server i = 0; i < count; ++i) sizes[i] = count_servers(reach[i]);
  std::vector<Server> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Server a, Server b) {
    return sizes[a] != sizes[b] ? sizes[a] > sizes[b] : quotas.costs(a) < quotas.costs(b);
  });

  for (const Server i : order) {
    if (sizes[i] == 0) break;
    if (i % 256 == 0) control.check();
    const Row* shortest = nullptr;  // which, like each of its rows, has any that dominates it
    for_each_server(reach[i], [&](Server k) {
      if (!shortest || rows[k].terms.size() < shortest->terms.size()) shortest = &rows[k];
    });
    const auto dominant = std::ranges::find_if(shortest->terms, [&](Row::Term term) {
      const Server other = servers[term.variable];
      return includes(reach[other], reach[i]) && quotas.fits(other, quotas.costs(i));
    });
    if (dominant != shortest->terms.end()) {
      variable_of[i] = dominant->variable;
      continue;
    }
    variable_of[i] = static_cast<Variable>(servers.size());
    servers.push_back(i);
    for_each_server(reach[i], [&](Server k) { rows[k].terms.push_back({variable_of[i], 1}); });
  }
}

}  // namespace edgealloc
