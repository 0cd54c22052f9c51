#pragma once

#include <span>
#include <string>
#include <vector>

#include "pretilt/pretilt_transport.h"
#include "support/base/error.hpp"
#include "support/base/index.hpp"

namespace pretilt {

enum class Channel : std::int32_t {
  kHalo,
  kSideways,
  kUpward,
  kDownward,
  kBlocks,
  kMedium,
  kDeposits
};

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

  // Collective. Throws on every rank unless all have the same values.
  static constexpr Index kMaxCompared = 16;
  void require_same(const char* what, std::span<const double> values);

  // Large memory is taken inside `share_errors`. Small lists and plans are made anywhere, and JSON
  // even allocates as it is freed. So `share_errors` and `agree` fail unless enough memory is free
  // for all of those.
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
    if (size() == 1) {
      checked_work();
    } else if (catch_errors(checked_work, [this](auto status, auto text) {
                 agree(status, text);
               }) == PRETILT_OK) {
      agree(PRETILT_OK, "");
    }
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
  void release();
  bool has_free_memory() const;

  pretilt_transport transport_{0, nullptr, 0, 1, nullptr, nullptr, nullptr, nullptr, nullptr, 0};
  Traffic traffic_;
  Index reserve_bytes_ = 0;
};

}  // namespace pretilt
