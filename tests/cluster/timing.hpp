#pragma once

#include "cluster/member.hpp"

namespace pretilt::cluster {

struct Timing {
  double seconds_alone = 0;
  std::vector<Bursts> by_level;
};

// Times the rank that works alone, and the recorded call of one rank from each level. They take
// turns, and only ratios within a round are used, so that drifts of the machine cancel.
Timing time_work(const Member& alone, const std::vector<Member*>& one_of_each_level, int rounds);

double sum_of(const Bursts& bursts);

}  // namespace pretilt::cluster
