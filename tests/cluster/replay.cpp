#include "cluster/replay.hpp"

#include <mpi.h>

#include <ctime>

// NOLINTBEGIN(readability-redundant-declaration): other MPIs lack them.
extern "C" int smpi_nanosleep(const timespec*, timespec*);
extern "C" void* smpi_shared_malloc(std::size_t bytes, const char* file, int line);
// NOLINTEND(readability-redundant-declaration)

namespace pretilt::cluster {
namespace {

// What MPI costs for each send and each wait, so three times a message. Its copy counts as work.
constexpr double kSecondsInMpi = 0.3e-6;
// Less work than this is added to the next, which saves the simulator many events.
constexpr double kShortestWork = 1e-6;

// The simulator does not copy messages that lie in this memory.
void* blank_memory() {
  constexpr std::size_t kBytes = std::size_t{1} << 28;
  static void* const memory = smpi_shared_malloc(kBytes, __FILE__, __LINE__);
  return memory;
}

// Each rank has a core to itself, so the simulator need not share out its node's processor.
void pass_time(double seconds) {
  const auto nanoseconds = static_cast<long>(1e9 * seconds);
  const timespec duration{nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
  smpi_nanosleep(&duration, nullptr);
}

// The runs of events that move blocks: to the subdomains, and back.
std::vector<Trace> block_moves(const Trace& trace) {
  std::vector<Trace> moves;
  for (std::size_t i = 0; i < trace.size(); ++i) {
    if (!trace[i].moves_blocks()) continue;
    if (i == 0 || !trace[i - 1].moves_blocks()) moves.emplace_back();
    moves.back().push_back(trace[i]);
  }
  return moves;
}

}  // namespace

Trace trace_of(Index rank, const Layout& layout, const Trace& of_first, const Trace& own) {
  const RankCoordinates mine = layout.place_of(rank);
  const std::vector<Trace> own_moves = block_moves(own);
  const std::vector<Trace> first_moves = block_moves(of_first);
  if (own_moves.size() > first_moves.size())
    fail(PRETILT_ERROR_UNSUPPORTED, "the first rank of a z group must move blocks, if any does");
  Trace trace;
  double work = 0;
  for (std::size_t i = 0, move = 0; i < of_first.size();) {
    if (TraceEvent event = of_first[i]; !event.moves_blocks()) {
      const auto [x, y, z] = layout.place_of(event.peer);
      event.peer = layout.rank_at({mine.x + x, mine.y + y, z});
      event.work += std::exchange(work, 0);
      trace.push_back(event);
      ++i;
      continue;
    }
    // The work up to the first send comes before the messages, and the rest after them.
    const Trace& replaced = first_moves[move];
    const auto sent =
        std::ranges::find_if(replaced, [](const TraceEvent& e) { return e.work > 0; });
    work = work_in(replaced);
    for (TraceEvent event : move < own_moves.size() ? own_moves[move] : Trace{}) {
      event.request += std::ssize(of_first);
      if (!trace.empty() && trace.back().moves_blocks()) {
        event.work = 0;
      } else if (sent != replaced.end()) {
        work -= event.work = sent->work;
      }
      trace.push_back(event);
    }
    i += first_moves[move++].size();
  }
  return trace;
}

// The simulator would move a long message while its receiver computes. Real MPIs answer its
// handshake only once the receiver waits, so receives are held back until then.
Timeline replay(const Trace& trace) {
  std::map<Index, MPI_Request> requests;
  std::vector<const TraceEvent*> held_back;
  std::vector<double> reduced;
  void* const memory = blank_memory();
  Timeline timeline;
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  double work = 0;
  for (const TraceEvent& event : trace) {
    work += event.work + (event.kind == TraceEvent::kReceive ? 0 : kSecondsInMpi);
    if (event.kind == TraceEvent::kReceive) {
      held_back.push_back(&event);
      continue;
    }
    if (work > kShortestWork) pass_time(std::exchange(work, 0));
    const auto count = static_cast<int>(event.count);
    const double before = MPI_Wtime();
    if (event.kind == TraceEvent::kSend) {
      MPI_Isend(memory, count, MPI_FLOAT, static_cast<int>(event.peer),
                static_cast<int>(event.channel), MPI_COMM_WORLD, &requests[event.request]);
    } else if (event.kind == TraceEvent::kWait) {
      for (const TraceEvent* held : std::exchange(held_back, {})) {
        MPI_Irecv(memory, static_cast<int>(held->count), MPI_FLOAT, static_cast<int>(held->peer),
                  static_cast<int>(held->channel), MPI_COMM_WORLD, &requests[held->request]);
      }
      MPI_Wait(&requests.extract(event.request).mapped(), MPI_STATUS_IGNORE);
      timeline.waiting[event.channel] += MPI_Wtime() - before;
    } else if (event.kind == TraceEvent::kReduce) {
      reduced.resize(count);
      MPI_Allreduce(MPI_IN_PLACE, reduced.data(), count, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
      timeline.waiting[std::nullopt] += MPI_Wtime() - before;
    }
  }
  timeline.seconds = MPI_Wtime() - start;
  return timeline;
}

}  // namespace pretilt::cluster
