#include "transport/opening.hpp"

#include <optional>
#include <utility>

namespace edgealloc {
namespace {

constexpr Count kRowsPerFloor = 12;  // all threads' floors stay so much smaller than the costs

// What one thread sees of its rows.
struct Seen {
  std::optional<Floors> floors;
  std::vector<Count> load;
  Terminal dearest = 0;
  double its_cost = 0;
};

}  // namespace

Opening open_at(const Prices& prices, const Market& market, std::span<Server> home,
                Control& control) {
  const auto parts = static_cast<int>(std::clamp<Count>(
      market.rows() / market.servers() / kRowsPerFloor, 1, Ranking::parts(market, control)));
  std::vector<Seen> seen(parts);
  const auto observe = [&](int part, const Batch& batch, const Server* homes) {
    Seen& own = seen[part];
    if (!own.floors) {
      own.floors.emplace(market, prices, control);
      own.load.resize(market.servers());
    }
    own.floors->add(batch.rows, homes, batch.count);
    for (int k = 0; k < batch.count; ++k) {
      if (const double cost = batch.rows[k][homes[k]]; cost > own.its_cost) [[unlikely]] {
        own.dearest = batch.numbers[k], own.its_cost = cost;
      }
    }
    if (market.demand.empty()) return;
    for (int k = 0; k < batch.count; ++k) own.load[homes[k]] += market.demand[batch.numbers[k]];
  };
  Ranking ranking(market, prices, home, parts, control, observe);

  const StageTimer timer(control.profile, Stage::pricing);
  std::erase_if(seen, [](const Seen& own) { return !own.floors; });
  if (seen.empty()) seen.push_back({Floors(market, prices, control), {}});
  Floors floors = std::move(*seen[0].floors);
  std::vector<Count> load(market.servers());
  for (Server i = 0; i < market.servers(); ++i) {
    if (ranking.rows(i).empty()) continue;
    if (i % 256 == 255) control.check();
    for (const Seen& own : std::span(seen).subspan(1)) floors.add(*own.floors, i);
    for (const Seen& own : seen) load[i] += own.load[i];
    if (market.demand.empty()) load[i] = std::ssize(ranking.rows(i));
  }
  const Seen& dearest = *std::ranges::max_element(seen, {}, &Seen::its_cost);
  return {std::move(ranking), std::move(floors), std::move(load), dearest.dearest,
          dearest.its_cost};
}

}  // namespace edgealloc
