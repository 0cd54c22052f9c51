#pragma once

#include <span>
#include <string>
#include <vector>

#include "pretilt/pretilt_transport.h"
#include "support/base/error.hpp"
#include "support/base/index.hpp"

namespace pretilt {

enum class Channel : std::int32_t { kHalo, kSideways, kUpward, kDownward };

// The ranks that share one box. Without a transport it is this process alone.
class Communicator {
 public:
  // Messages under way.
  using Pending = std::vector<std::int64_t>;

  Communicator() = default;
  ~Communicator() { release(); }
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;

  void join(const pretilt_transport& transport);

  Index rank() const { return transport_.rank; }
  Index size() const { return transport_.ranks; }
  bool takes_device_memory() const { return transport_.takes_device_memory != 0; }

  // Sends and receives return at once, and add their message to `pending`.
  void send(Index peer, Channel channel, const float* data, Index count, Pending& pending);
  void receive(Index peer, Channel channel, float* data, Index count, Pending& pending);
  // Returns when all of the messages are done, and empties the list.
  void wait(Pending& pending);

  // Collective. Every rank gets the result.
  void sum(std::span<double> values) { reduce(PRETILT_REDUCE_SUM, values); }
  void max(std::span<double> values) { reduce(PRETILT_REDUCE_MAX, values); }

  // Collective. Runs local work that may fail, and then reduces several arrays that it has filled.
  // If it has failed on any rank, all ranks throw. The whole takes one reduction.
  using Arrays = std::initializer_list<std::span<double>>;
  template <class Work>
  void sum_after(Work&& work, Arrays arrays) {
    reduce_after(PRETILT_REDUCE_SUM, work, arrays);
  }
  template <class Work>
  void max_after(Work&& work, Arrays arrays) {
    reduce_after(PRETILT_REDUCE_MAX, work, arrays);
  }

  // Collective. Throws on every rank unless all have the same values.
  static constexpr Index kMaxCompared = 16;
  void require_same(const char* what, std::span<const double> values);

  // Large memory is taken where errors are shared. Small lists and plans are made anywhere, and
  // JSON even allocates as it is freed. So sharing errors fails unless enough memory is free for
  // all of those.
  void keep_free_bytes(Index bytes) { reserve_bytes_ = std::max(reserve_bytes_, bytes); }
  void require_free_memory() const {
    if (!has_free_memory()) throw std::bad_alloc();
  }

  // Collective. Throws on every rank the error of the lowest rank that has one.
  void agree(pretilt_status status, const char* message);

  // Collective. Runs local work that may fail; if it fails on any rank, all ranks throw.
  template <class Work>
  void share_errors(Work&& work) {
    const auto checked_work = [&] {
      require_free_memory();
      work();
    };
    max_after(checked_work, {});
  }

  // What this rank has sent.
  struct Traffic {
    Index messages = 0;
    Index bytes = 0;
    Index reductions = 0;
  };
  const Traffic& traffic() const { return traffic_; }
  void reset_traffic() { traffic_ = {}; }

 private:
  void reduce(std::int32_t operation, std::span<double> values);
  template <class Work>
  void reduce_after(std::int32_t operation, Work& work, Arrays arrays) {
    if (size() == 1) return work();
    make_room_for(arrays);
    const auto report = [&](auto status, auto text) {
      reduce_with_status(operation, arrays, status, text);
    };
    if (catch_errors(work, report) == PRETILT_OK) report(PRETILT_OK, "");
  }
  void make_room_for(Arrays arrays);
  void reduce_with_status(std::int32_t operation, Arrays arrays, pretilt_status status,
                          const char* message);
  [[noreturn]] void throw_first_error(pretilt_status status, const char* message);
  void release();
  bool has_free_memory() const;

  pretilt_transport transport_{0, nullptr, 0, 1, nullptr, nullptr, nullptr, nullptr, nullptr, 0};
  Traffic traffic_;
  Index reserve_bytes_ = 0;
  std::vector<double> packed_;
};

}  // namespace pretilt
