#pragma once

#include "cluster/member.hpp"

namespace pretilt::cluster {

struct Timing {
  double seconds_alone = 0;
  std::vector<Trace> by_z_group;
};

// Times the rank that works alone, and the recorded call of one rank from each z group. They take
// turns, and only ratios within a round are used, so that drifts of the machine cancel.
Timing time_work(const Member& alone, const std::vector<Member*>& firsts, int rounds);

}  // namespace pretilt::cluster
