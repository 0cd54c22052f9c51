// One time step on a simulated cluster. tests/cluster/run starts it, and explains the arguments.
#include <mpi.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <fstream>
#include <optional>

#include "cluster/replay.hpp"
#include "cluster/timing.hpp"
#include "support/table_file.hpp"
#include "z_order.hpp"

namespace pretilt::cluster {
namespace {

// The host's step is the time in which this speed crosses a cell, in cm/s. That is MURaM's step in
// granulation at 24 km.
constexpr double kSignalSpeed = 16e5;
constexpr int kSettlingSteps = 3;

struct Case {
  explicit Case(const std::vector<std::string>& words)
      : box(words.at(1)),
        ranks{std::stol(words.at(2)), std::stol(words.at(3)), std::stol(words.at(4))},
        block{std::stol(words.at(5)), std::stol(words.at(6)), std::stol(words.at(7))},
        bands(std::stoi(words.at(8))),
        rounds(std::stoi(words.at(9))),
        dealt(std::stol(words.at(10))),
        advances(words.at(11) == "advance"),
        albedo(std::stod(words.at(12))) {}

  std::string options() const {
    return concat(R"({"opacity_table": "table", "transition_region": true, "threads": 1)",
                  albedo > 0 ? concat(R"(, "scattering": )", albedo) : "", "}");
  }
  // The iteration for scattering stops at this residual.
  double tolerance() const { return albedo > 0 ? 1e-3 : 1e-5; }

  Index cells(int axis) const { return ranks[axis] * block[axis]; }
  Index period() const {
    if (block[0] != block[1]) fail(PRETILT_ERROR_ARGUMENT, "the subdomains must be square");
    return block[0];
  }
  // Ranks are numbered with z fastest, and then x.
  Box block_of(Index rank) const {
    const auto along = [&](int axis, Index part) {
      return Range{part * block[axis], (part + 1) * block[axis]};
    };
    const Index column = rank / ranks[2];
    return {along(0, column % ranks[0]), along(1, column / ranks[0]), along(2, rank % ranks[2])};
  }
  std::vector<Box> blocks_of(Index rank) const {
    if (dealt == 0) return {block_of(rank)};
    return cli::z_order_blocks({{0, cells(0)}, {0, cells(1)}, {0, cells(2)}}, {dealt, dealt, dealt},
                               rank, ranks[0] * ranks[1] * ranks[2]);
  }

  std::string box;
  std::array<Index, 3> ranks, block;
  int bands, rounds;
  Index dealt;  // the side of blocks on a Z-order curve, or 0 for one block a rank
  bool advances;
  double albedo;
};

// The simulator runs all ranks in one process, one at a time, so they can share this.
struct Shared {
  explicit Shared(const Case& test)
      : atmosphere(test.box == "deep" ? kDeepWithCorona : kPhotosphere, test.period(),
                   test.cells(2)),
        alone(atmosphere, test.period(), test.period(), {atmosphere.one_period()}, test.options()) {
    alone.bind_gas_and(PRETILT_HEATING);
    if (!test.advances) return;
    // The step is shortened until one sweep serves it.
    const auto make_step = [&](double seconds) {
      alone.time_step = seconds;
      alone.forget();
      alone.step();
    };
    make_step(alone.grid().dx / kSignalSpeed);
    while (alone.number("inner_steps") > 1) make_step(alone.number("longest_step"));
    alone.forget();
  }

  Atmosphere atmosphere;
  Member alone;
  Layout layout;
  std::vector<Member*> firsts;  // of each z group
  Timing timing;
  double bytes_in_memory = 0;  // of those
  double error = 0;
};
std::optional<Shared> shared;

double resident_bytes() {
  double total = 0;
  double resident = 0;
  std::ifstream("/proc/self/statm") >> total >> resident;
  return resident * static_cast<double>(sysconf(_SC_PAGESIZE));
}

// Collective among the first ranks of the z groups, which take real steps.
void check_and_time(const Case& test, Member& member, MPI_Comm firsts) {
  int group = 0;
  MPI_Comm_rank(firsts, &group);
  shared->firsts.resize(shared->layout.counts().z);
  shared->firsts[group] = &member;
  member.time_step = shared->alone.time_step;
  member.bind_gas_and(PRETILT_HEATING);
  member.relay.fold(shared->layout, firsts);
  if (group == 0) {
    for (int i = 0; i <= kSettlingSteps; ++i) shared->alone.step();
  }
  MPI_Barrier(firsts);
  const double bytes_before = resident_bytes();
  for (int i = 0; i < kSettlingSteps; ++i) member.relay.run([&] { member.step(); });
  MPI_Barrier(firsts);
  if (group == 0) shared->bytes_in_memory = resident_bytes() - bytes_before;
  MPI_Barrier(firsts);
  member.relay.record([&] { member.step(); });
  std::array squares = member.squares_against(shared->alone);
  MPI_Allreduce(MPI_IN_PLACE, squares.data(), squares.size(), MPI_DOUBLE, MPI_SUM, firsts);
  if (group > 0) return;
  shared->error =
      std::max(std::sqrt(squares[0] / squares[1]),
               std::abs(member.number("flux_top") / shared->alone.number("flux_top") - 1));
  if (!(shared->error < test.tolerance()))
    fail(PRETILT_ERROR_INTERNAL, "the result differs from one rank's by ", shared->error);
  shared->timing = time_work(shared->alone, shared->firsts, test.rounds);
}

struct Outcome {
  double seconds, messages = 0, bytes_sent = 0, reductions = 0;
};

// The most on any rank.
Outcome outcome_of(const Trace& trace, const Timeline& timeline) {
  Outcome outcome{timeline.seconds};
  for (const TraceEvent& event : trace) {
    if (event.kind == TraceEvent::kReduce) ++outcome.reductions;
    if (event.kind != TraceEvent::kSend) continue;
    ++outcome.messages;
    outcome.bytes_sent += static_cast<double>(event.count * sizeof(float));
  }
  MPI_Allreduce(MPI_IN_PLACE, &outcome, sizeof outcome / sizeof(double), MPI_DOUBLE, MPI_MAX,
                MPI_COMM_WORLD);
  return outcome;
}

void print_profile(Index z_group, const Trace& trace, Timeline timeline) {
  const auto waiting = [&](std::initializer_list<Channel> channels) {
    double seconds = 0;
    for (const Channel channel : channels) seconds += timeline.waiting[channel];
    return 1e3 * seconds;
  };
  const double for_tiles = waiting({Channel::kSideways, Channel::kUpward, Channel::kDownward});
  const double in_reductions = 1e3 * timeline.waiting[std::nullopt];
  double in_all = 0;
  for (const auto& [channel, seconds] : timeline.waiting) in_all += 1e3 * seconds;
  std::fprintf(stderr,
               "z group %2d works for %5.1f ms, and waits %5.1f for tiles, %5.1f for blocks, %5.1f "
               "for other cells and %5.1f in reductions\n",
               static_cast<int>(z_group), 1e3 * work_in(trace), for_tiles,
               waiting({Channel::kBlocks}),
               in_all - for_tiles - in_reductions - waiting({Channel::kBlocks}), in_reductions);
}

// The efficiency is the product of the three factors after it.
void print_row(const Case& test, const Outcome& outcome) {
  const Timing& timing = shared->timing;
  const auto groups = static_cast<double>(timing.by_z_group.size());
  double mean = 0;
  double most = 0;
  for (const Trace& trace : timing.by_z_group) {
    mean += work_in(trace) / groups;
    most = std::max(most, work_in(trace));
  }
  const auto cells = static_cast<double>(test.block_of(0).cells());
  const double ideal = timing.seconds_alone / groups;
  const auto [x, y, z] = shared->layout.counts();
  const std::string ranks = concat(x, "×", y, "×", z, test.dealt != 0 ? ", blocks" : "");
  std::printf(
      "| %s | %s | %.3f | %.0f | %.0f | %.0f %% | %.0f %% | %.0f %% | %.0f %% | %.0f | %.1f | %.0f "
      "| %.0f | %.0e |\n",
      test.box.c_str(), ranks.c_str(), shared->alone.time_step, 1e9 * ideal / cells,
      1e9 * outcome.seconds / cells, 100 * ideal / outcome.seconds, 100 * ideal / mean,
      100 * mean / most, 100 * most / outcome.seconds, outcome.messages, 1e-6 * outcome.bytes_sent,
      outcome.reductions, shared->bytes_in_memory / cells / groups, shared->error);
}

void run(const Case& test) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) {
    std::ofstream("table", std::ios::binary) << test::TableFile{.bands = test.bands}.bytes();
    shared.emplace(test);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  std::optional<Member> member(std::in_place, shared->atmosphere, test.cells(0), test.cells(1),
                               test.blocks_of(rank), test.options());
  const Trace own = member->join_all_ranks(test.dealt != 0);
  const pretilt_grid grid = member->grid();
  if (!std::ranges::equal(grid.block_size, test.block))
    fail(PRETILT_ERROR_ARGUMENT, "the library splits these blocks' box in another way");
  shared->layout.add(rank, grid);
  const auto [x, y, z] = shared->layout.place_of(rank);
  const bool is_first = x == 0 && y == 0;
  MPI_Comm firsts = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, is_first ? 0 : MPI_UNDEFINED, static_cast<int>(z), &firsts);
  if (!is_first) member.reset();
  MPI_Barrier(MPI_COMM_WORLD);
  if (is_first) check_and_time(test, *member, firsts);
  MPI_Barrier(MPI_COMM_WORLD);

  const Trace trace = trace_of(rank, shared->layout, shared->timing.by_z_group[z], own);
  const Timeline timeline = replay(trace);
  const Outcome outcome = outcome_of(trace, timeline);
  if (rank == 0) print_row(test, outcome);
  for (Index group = 0; group < shared->layout.counts().z; ++group) {
    if (is_first && z == group) print_profile(z, trace, timeline);
    MPI_Barrier(MPI_COMM_WORLD);
  }
}

}  // namespace
}  // namespace pretilt::cluster

// The simulator looks this up in the loaded module.
[[gnu::visibility("default")]] int main(int count, char** words) {
  MPI_Init(&count, &words);
  try {
    run(pretilt::cluster::Case({words, words + count}));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return 0;
}
