// The steps of a solve whose rows lie elsewhere.
#include <numeric>
#include <tuple>

#include "bindings.hpp"
#include "summary/estimate.hpp"
#include "threshold/plan.hpp"
#include "threshold/sample.hpp"

namespace edgealloc::bindings {
namespace {

Record draw_record, plan_record, summary_record, summarised_record, estimates_record;

// The fields of summary_record.
using Parts =
    std::tuple<Array<Word>, Array<Word>, Array<Count>, Array<std::int32_t>, Array<double>>;

py::object draw(const Array<Count>& demand, Count stride) {
  const Count total = Problem{}.with_demand(view(demand)).total_demand;
  require(stride > 0 && demand.size() <= kMaxTerminals && total <= kMaxDevices,
          "there is no such sample");
  const Draw drawn = interruptibly(1, kForbidden, [&](Control& control) {
    return draw_by_demand(view(demand), total, stride, {}, control);
  });
  return draw_record(copied(drawn.rows), copied(drawn.demand), drawn.weight);
}

// The band that a sample suggests, whether masks repeat there, and the sites, likeliest first.
py::object plan(const Instance& instance, Count terminals, Count weight, int threads,
                double seconds) {
  const Count alike = instance.problem.demand.empty() ? instance.problem.rows() : 0;
  require(weight > 0 && weight <= kMaxDevices / std::max<Count>(alike, 1),
          "this is no such sample");
  std::vector<Server> sites(instance.problem.sites.begin(), instance.problem.sites.end());
  const Plan found = interruptibly(threads, seconds, [&](Control& control) {
    Problem sample = instance.problem;
    sample.check(control);
    sample.weight = weight;
    // The capacity bound counts the few terminals that the rows do not stand for, too.
    Problem counted = sample;
    counted.outliers -= terminals - sample.terminals();
    Bounds bounds(counted, control);
    const Plan planned = plan_from_sample(sample, bounds, control);
    std::ranges::stable_sort(sites, {},
                             [&](Server j) { return j == planned.likely_site ? -1 : bounds[j]; });
    return planned;
  });
  return plan_record(found.band.low, found.band.high, found.grouped, sites);
}

Array<Word> words_of(const Masks& masks) {
  return Array<Word>(static_cast<py::ssize_t>(masks.size() * masks.words()), masks.data());
}

py::object summarise_block(const Source& source, const std::optional<Array<Count>>& demand,
                           const Array<double>& backbones, const Array<Count>& capacity,
                           Count outliers, double low, double high, bool thin) {
  const Delays& delays = *source.delays;
  require(backbones.ndim() == 2 && backbones.shape(0) > 0 &&
              backbones.shape(1) == delays.servers() && capacity.size() == delays.servers() &&
              outliers >= 0 && low < high && high < kForbidden,
          "the brief does not fit the block");
  std::vector<Server> sites(backbones.shape(0));
  std::iota(sites.begin(), sites.end(), 0);
  Array<Terminal> order(delays.terminals());
  const std::span<Terminal> out = writable(order);
  const Problem block =
      Problem{&delays, view(backbones), view(capacity), sites, outliers}.with_demand(
          demand ? view(*demand) : std::span<const Count>());
  require(!demand || (demand->size() == block.rows() && block.total_demand <= kMaxDevices),
          "the demand does not fit the block");
  const Summary summary = interruptibly(1, kForbidden, [&](Control& control) {
    return summarise(block, {low, high}, thin, out, control);
  });
  const Groups& groups = summary.groups;
  return summarised_record(
      summary_record(words_of(groups.sure), words_of(groups.maybe), copied(groups.count),
                     copied(summary.width), copied(summary.delays)),
      order);
}

// The estimates from below and from above of blocks that follow one another.
py::object estimates(const std::vector<Parts>& blocks, Count servers, double low, double high) {
  require(servers > 0 && servers <= kMaxServers, "the number of servers is out of range");
  auto summary =
      std::make_unique<Summary>(Summary{{low, high}, Groups(static_cast<Server>(servers)), {}, {}});
  const auto append = [](auto& to, const auto& array) {
    to.insert(to.end(), array.data(), array.data() + array.size());
  };
  for (const auto& [sure, maybe, count, width, delays] : blocks) {
    summary->groups.sure.push_back(view(sure));
    summary->groups.maybe.push_back(view(maybe));
    append(summary->groups.count, count);
    append(summary->width, width);
    append(summary->delays, delays);
  }
  const py::capsule owner(summary.get(), [](void* held) { delete static_cast<Summary*>(held); });
  const Summary& whole = *summary.release();
  return estimates_record(Source{std::make_unique<Estimate>(whole, false), owner},
                          Source{std::make_unique<Estimate>(whole, true), owner});
}

}  // namespace

void bind_summaries(py::module_& module) {
  draw_record.define(module, "Draw", "rows demand weight");
  plan_record.define(module, "Plan", "low high masks_repeat sites");
  summary_record.define(module, "Summary", "sure maybe counts widths delays");
  summarised_record.define(module, "Summarised", "summary order");
  estimates_record.define(module, "Estimates", "below above");
  module.def("draw", draw);
  module.def("plan", plan);
  module.def("summarise", summarise_block);
  module.def("estimates", estimates);
}

}  // namespace edgealloc::bindings
