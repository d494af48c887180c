// Runs a whole solve or one stage over and over, for perf and callgrind, and says where time goes.
#include <algorithm>
#include <cstdio>
#include <map>
#include <numeric>
#include <string>

#include "delays/matrix.hpp"
#include "families.hpp"
#include "kernels/kernel.hpp"
#include "threshold/plan.hpp"
#include "threshold/threshold.hpp"
#include "transport/least_mean.hpp"

using namespace edgealloc;

namespace {

using Options = std::map<std::string, std::string>;

Options parse(int argc, char** argv) {
  Options options{
      {"--family", "towns"}, {"--terminals", "1000000"},  {"--servers", "11"}, {"--load", "0.91"},
      {"--seed", "0"},       {"--kernel", kernel().name}, {"--threads", "0"},  {"--stage", "solve"},
      {"--repeat", "20"}};
  for (int k = 1; k < argc; k += 2) {
    if (options.contains(argv[k]) && k + 1 < argc) {
      options[argv[k]] = argv[k + 1];
      continue;
    }
    std::string usage = "options, with their values:";
    for (const auto& [name, value] : options) usage += "\n  " + name + " " + value;
    throw std::invalid_argument(usage +
                                "\nfamilies: uniform noisy random towns corner cities ring" +
                                "\nstages: solve mean scan matching bounds deal");
  }
  return options;
}

// The state that single stages start from: a search's plan, and the test just below the optimum.
class Stages {
 public:
  Stages(const Problem& problem, Control& control)
      : problem_(problem),
        control_(control),
        assignment_(problem.rows()),
        best_(solve_threshold(problem, assignment_, control)),
        start_(problem, control),
        plan_(make_plan(problem, start_, control)),
        roster_(problem, assignment_, plan_.grouped, control),
        matching_(roster_.groups(), problem.capacity, control) {
    if (best_.delay == kForbidden) throw std::invalid_argument("the instance is infeasible");
  }

  double optimum() const { return best_.delay; }

  Profile run(const std::string& stage) {
    if (stage == "solve")
      return profiled([&] { solve_threshold(problem_, assignment_, control_); });
    if (stage == "mean")
      return profiled([&] { solve_least_mean(problem_, assignment_, control_); });
    if (stage == "scan") return profiled([&] { roster_.scan(plan_.band); });
    if (stage != "matching" && stage != "bounds" && stage != "deal") {
      throw std::invalid_argument("there is no stage named " + stage);
    }
    const double threshold = stage == "deal" ? best_.delay : std::max(0.0, just_below(best_.delay));
    const ServerSet usage = problem_.usage(best_.database, threshold);
    if (stage == "deal" || roster_.groups().size() == 0) roster_.scan({threshold, threshold});
    matching_.clear();
    if (stage == "matching") return profiled([&] { matching_.maximise(usage); });
    matching_.maximise(usage);
    if (stage == "bounds") return profiled([&] { bound(usage, matching_.cut()); });
    return profiled([&] {
      roster_.deal(matching_);
      measure(problem_, assignment_, best_, control_);
    });
  }

 private:
  void bound(const ServerSet& usage, const ServerSet& full) {
    Bounds bounds(problem_, control_);
    const StageTimer timer(control_.profile, Stage::bounds);
    Exits exits(problem_, best_.database, full, control_);
    exits.read(roster_.members(roster_.cut_off_from(usage - full)));
    bounds.share(exits.shortage(exits.largest(problem_.slots(full)), 0));
  }

  // Never inlined, so that callgrind can collect this alone.
  template <class Work>
  [[gnu::noinline]] Profile profiled(Work work) {
    Profile profile;
    control_.profile = &profile;
    work();
    control_.profile = nullptr;
    return profile;
  }

  const Problem& problem_;
  Control& control_;
  Buffer<Server> assignment_;
  Allocation best_;
  Bounds start_;
  Plan plan_;
  Roster roster_;
  Matching matching_;
};

double total(const Profile& profile) {
  return std::reduce(profile.seconds.begin(), profile.seconds.end());
}

void run(Options options) {
  select_kernel(options["--kernel"]);
  const Count terminals = std::stoll(options["--terminals"]),
              servers = std::stoll(options["--servers"]);
  const Instance instance =
      make_instance(options["--family"], terminals, servers, std::stod(options["--load"]),
                    std::stoi(options["--seed"]));
  const Matrix delays(terminals, servers, instance.terminal_delay.data());
  std::vector<Server> sites(servers);
  std::iota(sites.begin(), sites.end(), 0);
  const Problem problem{&delays, instance.server_delay, instance.capacity, sites};
  Control control(std::stoi(options["--threads"]));

  Stages stages(problem, control);
  Profile best = stages.run(options["--stage"]);
  for (int k = 1; k < std::stoi(options["--repeat"]); ++k) {
    best = std::ranges::min(best, stages.run(options["--stage"]), {}, total);
  }
  std::printf("delay %.6g, kernel %s, best of %s\n", stages.optimum(), kernel().name,
              options["--repeat"].c_str());
  for (std::size_t k = 0; k < kStageNames.size(); ++k) {
    if (best.seconds[k] > 0) std::printf("%-9s %9.3f ms\n", kStageNames[k], 1e3 * best.seconds[k]);
  }
  std::printf("%-9s %9.3f ms\n", "total", 1e3 * total(best));
  std::printf("passes %.0f, groups %.0f, re-read rows %.0f, matchings %.0f\n", double(best.passes),
              double(best.groups), double(best.reread_rows), double(best.matchings));
  if (best.transports == 0) return;
  std::printf("transports %.0f, searches %.0f, moves %.0f\n", double(best.transports),
              double(best.searches), double(best.moves));
}

}  // namespace

int main(int argc, char** argv) {
  try {
    run(parse(argc, argv));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
