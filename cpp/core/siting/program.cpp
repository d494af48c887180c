#include "siting/program.hpp"

namespace edgealloc {
namespace {

constexpr Count kLargestFactor = 1 << 16;  // times a solver's tolerance of 1e-6, still well under 1

Count divided_up(Count number, Count divisor) { return (number + divisor - 1) / divisor; }

// Chvatal-Gomory rounding to factors that are small enough.
Row scaled(Variable first, std::span<const Count> slots, Count need) {
  const Count divisor = std::max<Count>(divided_up(std::ranges::max(slots), kLargestFactor), 1);
  Row row{{}, 0};
  Count sum = 0;
  for (Variable k = 0; k < std::ssize(slots); ++k) {
    if (slots[k] == 0) continue;
    row.terms.push_back({first + k, static_cast<std::int32_t>(divided_up(slots[k], divisor))});
    sum += row.terms.back().factor;
  }
  row.need = std::min(divided_up(need, divisor), sum + 1);
  return row;
}

Row one_of(Mask servers) {
  Row row{{}, 1};
  for_each_server(servers, [&](Server i) { row.terms.push_back({i, 1}); });
  return row;
}

}  // namespace

Program::Program(const Options& options) : options_(options) {
  for (const Server i : options.needs.fed)
    rows_.push_back(contains(options.useful, i) ? Row{{{i, 1}}, 1} : Row{{}, 1});
  if (!options.choosing) return;
  for_each_server(options.useful, [&](Server i) {
    Row row{{{i, -options.needs.feeds}}, 0};
    for (Variable k = 0; k < std::ssize(options.sites); ++k) {
      if (const int weight = options.weight(k, i))
        row.terms.push_back({options.servers + k, weight});
    }
    rows_.push_back(std::move(row));
  });
}

bool Program::add(const Cut& cut, Mask open) {
  const std::size_t before = rows_.size();
  add_rounded(0, cut.slots, cut.need, options_.needs.survives);
  const bool rules_out = is_ruled_out(open, before);
  if (!options_.choosing) return rules_out;

  // The sites must feed as many slots. Fractions of sites would otherwise pass for whole ones.
  std::vector<Count> fed;
  for (const ServerSet& feeds : options_.feeds) {
    Count slots = 0;
    for_each_server(
        Mask(feeds).size(), [&](std::size_t w) { return feeds.word(w) & cut.servers.word(w); },
        [&](Server i) { slots = std::min(slots + cut.slots[i], cut.need); });
    fed.push_back(slots);
  }
  if (std::ranges::min(fed) < cut.need)
    add_rounded(options_.servers, fed, cut.need, options_.needs.feeds > 1);
  return rules_out;
}

bool Program::add_without(Server lost, Cut cut, Mask open) {
  const std::size_t before = rows_.size();
  cut.slots[lost] = 0;
  add_rounded(0, cut.slots, cut.need, false);
  return is_ruled_out(open, before);
}

bool Program::is_ruled_out(Mask open, std::size_t first_row) const {
  return std::any_of(rows_.begin() + first_row, rows_.end(),
                     [&](const Row& row) { return !row.is_met_by(open); });
}

void Program::exclude(const ServerSet& servers, Mask open) {
  rows_.push_back(one_of(servers - open));
}

void Program::add_optional(Mask servers, Count devices) {
  rows_.emplace_back(one_of(servers)).devices = devices;
  Row sites{{}, 1, devices, true};
  for (Variable k = 0; options_.choosing && k < std::ssize(options_.sites); ++k) {
    if (meets(options_.feeds[k], servers)) sites.terms.push_back({options_.servers + k, 1});
  }
  if (options_.choosing && sites.terms.size() < options_.sites.size()) rows_.push_back(sites);
}

// The row, and its mixed-integer rounding by the largest factor: so many variables are needed at
// least, and each counts in full if it has what the last of them must bring. If any one may be
// lost, it takes one more.
void Program::add_rounded(Variable first, std::span<const Count> slots, Count need,
                          bool one_is_lost) {
  const Count largest = std::max<Count>(std::ranges::max(slots), 1);
  const Count fewest = divided_up(need, largest), last = need - (fewest - 1) * largest;
  const bool are_equal =
      std::ranges::all_of(slots, [&](Count own) { return own == 0 || own == largest; });
  if (are_equal || one_is_lost) {
    std::vector<Count> ones(slots.size());
    std::ranges::transform(slots, ones.begin(), [](Count own) { return own > 0; });
    rows_.push_back(scaled(first, ones, fewest + one_is_lost));
  }
  if (are_equal) return;
  rows_.push_back(scaled(first, slots, need));
  if (last == largest) return;
  std::vector<Count> capped(slots.size());
  std::ranges::transform(slots, capped.begin(), [&](Count own) { return std::min(own, last); });
  rows_.push_back(scaled(first, capped, fewest * last));
}

}  // namespace edgealloc
