#include "cluster/relay.hpp"

#include <ctime>

namespace pretilt::cluster {
namespace {

Relay& relay_of(void* context) { return *static_cast<Relay*>(context); }

double seconds_on(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void play(const std::vector<std::byte>& tape, std::size_t& played, std::span<std::byte> target) {
  if (played + target.size() > tape.size())
    fail(PRETILT_ERROR_INTERNAL, "a call receives more than the recorded one");
  std::copy_n(tape.data() + played, target.size(), target.data());
  played += target.size();
}

}  // namespace

double cpu_seconds() { return seconds_on(CLOCK_THREAD_CPUTIME_ID); }

// Asking for the CPU time is a slow call into the kernel. So it is asked for only after a lap that
// is long enough to have been interrupted.
double Stopwatch::lap() {
  constexpr double kLongLap = 200e-6;
  const double lap = seconds_on(CLOCK_MONOTONIC) - wall_;
  if (lap < kLongLap) {
    wall_ += lap;
    cpu_ += lap;
    return lap;
  }
  const double before = std::exchange(cpu_, cpu_seconds());
  wall_ = seconds_on(CLOCK_MONOTONIC);
  return std::clamp(cpu_ - before, 0.0, lap);
}

pretilt_transport Relay::wrap(const pretilt_transport& mpi) {
  mpi_ = mpi;
  pretilt_transport relayed = mpi;
  relayed.context = this;
  relayed.send = [](void* self, Index peer, std::int32_t channel, const float* data, Index count,
                    Index* request) {
    return relay_of(self).post({TraceEvent::kSend, static_cast<Channel>(channel), peer, count},
                               const_cast<float*>(data), request);
  };
  relayed.receive = [](void* self, Index peer, std::int32_t channel, float* data, Index count,
                       Index* request) {
    return relay_of(self).post({TraceEvent::kReceive, static_cast<Channel>(channel), peer, count},
                               data, request);
  };
  relayed.wait = [](void* self, Index request) { return relay_of(self).wait(request); };
  relayed.reduce = [](void* self, std::int32_t operation, double* values, Index count) {
    return relay_of(self).reduce(operation, {values, values + count});
  };
  relayed.release = [](void* self) { relay_of(self).mpi_.release(relay_of(self).mpi_.context); };
  return relayed;
}

void Relay::fold(const Layout& layout, MPI_Comm firsts) {
  layout_ = &layout;
  firsts_ = firsts;
}

Trace Relay::record(const Call& call) {
  tape_.clear();
  run(Mode::kRecord, call);
  return trace_;
}

Trace Relay::rehearse(const Call& call) {
  run(Mode::kRehearse, call);
  return trace_;
}

void Relay::run(Mode mode, const Call& call) {
  mode_ = mode;
  requests_.clear();
  trace_.clear();
  tape_played_ = blocks_played_ = 0;
  stopwatch_ = {};
  stopwatch_.lap();
  call();
  note({TraceEvent::kReturn});
  mode_ = Mode::kPassOn;
}

// A receive does nothing until the next wait, so it needs no time of its own.
void Relay::note(TraceEvent event) {
  if (mode_ == Mode::kRehearse && event.kind != TraceEvent::kReceive) event.work = stopwatch_.lap();
  trace_.push_back(event);
}

bool Relay::uses_mpi(const TraceEvent& event) const {
  return mode_ != Mode::kRehearse && (layout_ == nullptr || !event.moves_blocks());
}

std::int32_t Relay::post(TraceEvent event, float* data, Index* request) {
  const bool sends = event.kind == TraceEvent::kSend;
  event.request = *request = std::ssize(requests_);
  note(event);
  std::int64_t* const in_mpi =
      &requests_
           .emplace_back(
               Request{event, std::as_writable_bytes(std::span(data, sends ? 0 : event.count))})
           .in_mpi;
  if (!uses_mpi(event)) return 0;
  auto tag = static_cast<Index>(event.channel);
  if (layout_ != nullptr) {
    // The tag also tells how far the message goes along x and y.
    constexpr Index kChannels = 16;
    const auto [x, y, z] = layout_->place_of(event.peer);
    tag +=
        kChannels * layout_->rank_at(sends ? RankCoordinates{x, y, 0} : RankCoordinates{-x, -y, 0});
    event.peer = layout_->first_in(z);
  }
  const auto channel = static_cast<std::int32_t>(tag);
  return sends ? mpi_.send(mpi_.context, event.peer, channel, data, event.count, in_mpi)
               : mpi_.receive(mpi_.context, event.peer, channel, data, event.count, in_mpi);
}

std::int32_t Relay::wait(Index request) {
  const auto& [event, arriving, in_mpi] = requests_[request];
  note({.kind = TraceEvent::kWait, .channel = event.channel, .request = request});
  const std::int32_t code = uses_mpi(event) ? mpi_.wait(mpi_.context, in_mpi) : 0;
  if (!event.moves_blocks()) {
    record_or_replay(arriving);
  } else if (layout_ != nullptr) {
    play(blocks_, blocks_played_, arriving);
  } else if (mode_ == Mode::kRecord) {
    blocks_.insert(blocks_.end(), arriving.begin(), arriving.end());
  }
  return code;
}

std::int32_t Relay::reduce(std::int32_t operation, std::span<double> values) {
  note({.kind = TraceEvent::kReduce, .count = std::ssize(values)});
  std::int32_t code = 0;
  if (layout_ == nullptr) {
    code = mpi_.reduce(mpi_.context, operation, values.data(), std::ssize(values));
  } else if (mode_ != Mode::kRehearse) {
    const bool sums = operation == PRETILT_REDUCE_SUM;
    for (double& value : values) value *= sums ? static_cast<double>(layout_->columns()) : 1;
    code = MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                         sums ? MPI_SUM : MPI_MAX, firsts_);
  }
  record_or_replay(std::as_writable_bytes(values));
  return code;
}

void Relay::record_or_replay(std::span<std::byte> arrived) {
  if (mode_ == Mode::kRecord && layout_ != nullptr) {
    tape_.insert(tape_.end(), arrived.begin(), arrived.end());
  } else if (mode_ == Mode::kRehearse) {
    play(tape_, tape_played_, arrived);
  }
}

}  // namespace pretilt::cluster
