#include "siting/filling.hpp"

#include "siting/quotas.hpp"

namespace edgealloc {
namespace {

constexpr Count kSampleDelays = Count{1} << 19;

}  // namespace

std::vector<Server> fill(const Problem& problem, const Pick& pick, const Rules& rules, double delay,
                         Control& control) {
  const Server m = problem.servers();
  ServerSet open(m), fed(m);
  for (const Server site : pick.sites) fed |= problem.usage(site, delay);

  std::vector<Terminal> rows(std::min<Count>(problem.rows(), kSampleDelays / m));
  for (Count k = 0; k < std::ssize(rows); ++k)
    rows[k] = static_cast<Terminal>(k * problem.rows() / std::ssize(rows));
  std::vector<double> sample(rows.size() * m), nearest(rows.size(), delay);
  problem.delays->read_all(rows, sample.data(), control);
  const auto take = [&](Server i) {
    open.insert(i);
    if (!contains(fed, i)) return;
    for (std::size_t k = 0; k < rows.size(); ++k)
      nearest[k] = std::min(nearest[k], sample[k * m + i]);
  };
  for (const Server i : pick.servers) take(i);

  const Quotas quotas(m, rules);
  if (quotas.allow(servers_in(open | fed))) open |= fed;
  // Each round opens a server.
  while (true) {
    const Quotas::Amounts room = quotas.room_beside(servers_in(open));
    const ServerSet affordable = ServerSet::where(m, [&](Server i) {
      return contains(fed, i) && !contains(open, i) && quotas.fits(i, room);
    });
    if (affordable.empty()) return servers_in(open);
    control.check();
    std::vector<double> gains(m);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const auto devices = static_cast<double>(problem.weights()[rows[k]]);
      for (Server i = 0; i < m; ++i)
        gains[i] += devices * std::max(nearest[k] - sample[k * m + i], 0.0);
    }
    Server best = kNoServer;
    for_each_server(affordable, [&](Server i) {
      if (best == kNoServer || gains[i] > gains[best]) best = i;
    });
    take(best);
  }
}

}  // namespace edgealloc
