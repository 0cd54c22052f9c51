#pragma once

#include <memory>

#include "cluster/atmosphere.hpp"
#include "cluster/relay.hpp"

namespace pretilt::cluster {

// A solver with its blocks of the atmosphere: a rank of the cluster, or the one that works alone.
class Member {
 public:
  Member(Atmosphere& atmosphere, Index nx, Index ny, std::vector<Box> blocks,
         const std::string& options);

  // Collective. Makes a cheap call, in which the ranks plan, and returns its trace. A host's many
  // blocks need not form a Cartesian grid, and are moved as in a step.
  Trace join_all_ranks(bool is_dealt);
  void bind_gas_and(int output);
  // A host's call, which is the plain heating if the time step is 0.
  void step() const;
  void forget() const { host_.call(pretilt_restore_memory, nullptr); }
  pretilt_grid grid() const { return host_.grid(); }
  double number(const char* name) const { return host_.number(name); }

  // The sums of (heating - expected)^2 and expected^2, over the cells of these blocks that this
  // rank solves. `alone` has one period.
  std::array<double, 2> squares_against(const Member& alone) const;

  Relay relay;
  double time_step = 0;  // s

 private:
  void bind(int field);

  Atmosphere& atmosphere_;
  std::unique_ptr<pretilt_solver, void (*)(pretilt_solver*)> solver_;
  io::SolverRef host_;
  std::vector<Box> blocks_;
  std::vector<std::vector<float>> heating_;
  bool is_dealt_ = false;
};

}  // namespace pretilt::cluster
