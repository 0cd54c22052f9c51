#pragma once

#include "base/json.hpp"
#include "flags.hpp"
#include "io/frame.hpp"
#include "progress.hpp"
#include "ranks.hpp"

namespace pretilt::cli {

// A solver, set up from the flags. Its methods are collective.
class Job {
 public:
  Job(const Flags& flags, const Ranks& ranks);

  const io::Host& host() const { return host_; }
  void set_options(const Json& options) const;

  // Opens a snapshot, and sets the options that its format implies.
  const Snapshot& open(std::optional<Index> iteration);
  // Sets a grid of this size with the snapshot's spacing, and returns this rank's block.
  Box set_grid(Index nx, Index ny, Index nz, Index first_layer = 0);
  // Opens a snapshot, reads this rank's block and binds it.
  const Snapshot& load(std::optional<Index> iteration);
  const Box& block() const { return block_; }

  // The views that the flags ask for, as the option output.views lists them.
  Json views_json() const;
  std::vector<io::ViewSpec> views() const;
  // Refuses, before any work, an output that could not be written.
  void check_output() const;
  // On standard error.
  void warn_of_clamped_cells() const;

 private:
  void apply_flags() const;

  const Flags& flags_;
  const Ranks& ranks_;
  Progress progress_;
  std::unique_ptr<pretilt_solver, void (*)(pretilt_solver*)> solver_;
  io::Host host_;
  std::unique_ptr<Snapshot> snapshot_;
  Box block_;
  std::vector<Cube> cubes_;
};

}  // namespace pretilt::cli
