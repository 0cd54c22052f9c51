// What a rank does in one call, as far as the network can tell.
#pragma once

#include <vector>

#include "parallel/domain/communicator.hpp"

namespace pretilt::cluster {

// One use of the transport, with the work that comes before it.
struct TraceEvent {
  enum Kind { kSend, kReceive, kWait, kReduce, kReturn };

  Kind kind;
  Channel channel{};  // a wait has that of its message
  Index peer = 0;
  Index count = 0;    // floats in a message, or doubles in a reduction
  Index request = 0;  // numbers a message and the wait for it
  double work = 0;    // s

  bool is_of_message() const { return kind <= kWait; }
  bool moves_blocks() const { return is_of_message() && channel == Channel::kBlocks; }
};
using Trace = std::vector<TraceEvent>;

inline double work_in(const Trace& trace) {
  double seconds = 0;
  for (const TraceEvent& event : trace) seconds += event.work;
  return seconds;
}

}  // namespace pretilt::cluster
