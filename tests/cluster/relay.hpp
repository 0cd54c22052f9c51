// Stands between a solver and pretilt's own MPI transport, and traces its calls.
//
// The simulator's own timing will not do: its ranks take turns on one core, so each finds the cache
// cold after every message. Instead a rank records what it receives in one call, and then repeats
// that call alone.
#pragma once

#include <mpi.h>

#include <functional>
#include <span>

#include "cluster/layout.hpp"
#include "cluster/trace.hpp"

namespace pretilt::cluster {

// The CPU time of this thread, which other programs on the machine do not add to.
double cpu_seconds();

// Measures that time in many short laps.
class Stopwatch {
 public:
  double lap();

 private:
  double wall_ = 0, cpu_ = 0;  // s, as the lap began
};

class Relay {
 public:
  using Call = std::function<void()>;

  // Takes over `mpi`. The result is for the solver, which the relay must outlive.
  pretilt_transport wrap(const pretilt_transport& mpi);

  // Collective. Keeps all that arrives during the call.
  Trace record(const Call& call);
  std::size_t recorded_bytes() const { return tape_.size() + blocks_.size(); }
  // Not collective. The recorded call again, without any other rank.
  Trace rehearse(const Call& call);

  // From now on this rank stands for its z group, and talks only to the others in `firsts`. The gas
  // repeats from rank to rank, so what a rank gets from its left is what it sends to its right. The
  // host's blocks do not repeat, and their cells arrive as in the last recorded call.
  void fold(const Layout& layout, MPI_Comm firsts);
  // Collective. Makes the call without keeping anything.
  void run(const Call& call) { run(Mode::kPassOn, call); }

 private:
  enum class Mode { kPassOn, kRecord, kRehearse };
  struct Request {
    TraceEvent event;
    std::span<std::byte> arriving;  // empty for a send
    std::int64_t in_mpi = 0;
  };

  void run(Mode mode, const Call& call);
  void note(TraceEvent event);
  std::int32_t post(TraceEvent event, float* data, Index* request);
  std::int32_t wait(Index request);
  std::int32_t reduce(std::int32_t operation, std::span<double> values);
  bool uses_mpi(const TraceEvent& event) const;
  void record_or_replay(std::span<std::byte> arrived);

  pretilt_transport mpi_{};
  const Layout* layout_ = nullptr;  // once it is folded
  MPI_Comm firsts_ = MPI_COMM_NULL;
  Mode mode_ = Mode::kPassOn;
  std::vector<Request> requests_;
  std::vector<std::byte> tape_, blocks_;
  std::size_t tape_played_ = 0, blocks_played_ = 0;
  Trace trace_;
  Stopwatch stopwatch_;
};

}  // namespace pretilt::cluster
