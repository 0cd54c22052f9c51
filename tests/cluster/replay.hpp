// Plays traces on the simulated network, where the work only advances the clock.
#pragma once

#include <map>
#include <optional>

#include "cluster/layout.hpp"
#include "cluster/trace.hpp"

namespace pretilt::cluster {

// A rank's trace, from that of the first rank in its z group. The messages that move the host's
// blocks differ from rank to rank, so they are taken from a call of the rank's `own`.
Trace trace_of(Index rank, const Layout& layout, const Trace& of_first, const Trace& own);

struct Timeline {
  double seconds = 0;
  std::map<std::optional<Channel>, double> waiting;  // s, by channel, or else in reductions
};

// Collective.
Timeline replay(const Trace& trace);

}  // namespace pretilt::cluster
