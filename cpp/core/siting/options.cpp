#include "siting/options.hpp"

namespace edgealloc {

Options::Options(const Problem& whole, double limit, Count copies, Control& control)
    : problem(whole),
      threshold(limit),
      servers(whole.servers()),
      databases(copies),
      useful(servers) {
  std::vector<std::pair<Server, ServerSet>> all;
  for (const Server site : problem.sites) {
    control.check();
    all.emplace_back(site, problem.usage(site, threshold));
  }
  std::ranges::stable_sort(all, std::greater(),
                           [](const auto& site) { return count_servers(site.second); });
  for (const auto& [site, usage] : all) {
    control.check();
    if (std::ranges::any_of(feeds,
                            [own = Mask(usage)](Mask other) { return includes(other, own); }))
      continue;
    sites.push_back(site), feeds.push_back(usage);
    useful |= usage;
  }
  choosing = std::ssize(sites) > databases;
}

std::vector<Variable> Options::variables_of(const Pick& pick) const {
  std::vector<Variable> chosen;
  for (const Server i : pick.servers) {
    if (contains(useful, i)) chosen.push_back(i);
  }
  for (std::size_t k = 0; choosing && k < pick.sites.size(); ++k) {
    const ServerSet own = problem.usage(pick.sites[k], threshold);
    const auto as_good = std::ranges::find_if(feeds, [&](Mask fed) { return includes(fed, own); });
    if (as_good != feeds.end())
      chosen.push_back(servers + static_cast<Variable>(as_good - feeds.begin()));
  }
  return chosen;
}

Pick Options::pick_of(std::span<const Variable> chosen) const {
  Pick pick;
  for (const Variable variable : chosen) {
    variable < servers ? pick.servers.push_back(variable)
                       : pick.sites.push_back(sites[variable - servers]);
  }
  if (!choosing) pick.sites = sites;
  if (pick.sites.empty()) pick.sites = {sites.front()};
  std::ranges::sort(pick.servers), std::ranges::sort(pick.sites);
  return pick;
}

ServerSet Options::fed(std::span<const Server> copies) const {
  ServerSet all(servers);
  for (const Server site : copies) all |= problem.usage(site, threshold);
  return all;
}

ServerSet Options::usage(const Pick& pick) const {
  ServerSet open(servers);
  for (const Server i : pick.servers) open.insert(i);
  return open &= fed(pick.sites);
}

}  // namespace edgealloc
