#include "siting/options.hpp"

namespace edgealloc {

Options::Options(const Problem& whole, double limit, const Needs& given, Control& control)
    : problem(whole), threshold(limit), servers(whole.servers()), needs(given), useful(servers) {
  std::vector<std::pair<Server, ServerSet>> all;
  for (const Server site : problem.sites) {
    control.check();
    all.emplace_back(site, problem.usage(site, threshold));
  }
  std::ranges::stable_sort(all, std::greater(),
                           [](const auto& site) { return count_servers(site.second); });
  for (const auto& [site, usage] : all) {
    control.check();
    if (needs.feeds == 1 && std::ranges::any_of(feeds, [own = Mask(usage)](Mask other) {
          return includes(other, own);
        }))
      continue;
    sites.push_back(site), feeds.push_back(usage);
  }
  useful = fed(sites);
  choosing = std::ssize(sites) > needs.databases;
}

std::vector<Variable> Options::variables_of(const Pick& pick) const {
  std::vector<Variable> chosen;
  for (const Server i : pick.servers) {
    if (contains(useful, i)) chosen.push_back(i);
  }
  for (std::size_t k = 0; choosing && k < pick.sites.size(); ++k) {
    const ServerSet own = problem.usage(pick.sites[k], threshold);
    auto place = std::ranges::find(sites, pick.sites[k]) - sites.begin();
    if (place == std::ssize(sites))
      place =
          std::ranges::find_if(feeds, [&](Mask fed) { return includes(fed, own); }) - feeds.begin();
    if (place < std::ssize(sites)) chosen.push_back(servers + static_cast<Variable>(place));
  }
  return chosen;
}

Pick Options::pick_of(std::span<const Variable> chosen) const {
  Pick pick;
  for (const Variable variable : chosen) {
    if (variable < servers) {
      pick.servers.push_back(variable);
    } else {
      pick.sites.push_back(sites[variable - servers]);
    }
  }
  if (!choosing) pick.sites = sites;
  if (pick.sites.empty()) pick.sites = {sites.front()};
  std::ranges::sort(pick.servers), std::ranges::sort(pick.sites);
  return pick;
}

ServerSet Options::fed(std::span<const Server> copies) const {
  ServerSet once(servers), twice(servers);
  for (const Server site : copies) {
    const ServerSet usage = problem.usage(site, threshold);
    if (needs.feeds > 1) twice |= once & usage;
    if (contains(usage, site)) twice.insert(site);
    once |= usage;
  }
  return needs.feeds > 1 ? twice : once;
}

ServerSet Options::usage(const Pick& pick) const {
  ServerSet open(servers);
  for (const Server i : pick.servers) open.insert(i);
  return open &= fed(pick.sites);
}

}  // namespace edgealloc
