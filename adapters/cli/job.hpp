#pragma once

#include <set>

#include "files/common/format.hpp"
#include "findings.hpp"
#include "flags.hpp"
#include "progress.hpp"
#include "ranks.hpp"
#include "support/base/json.hpp"

namespace pretilt::cli {

// The use that a snapshot is loaded for, which decides which findings matter.
enum class Purpose { kHeating, kSlantedImages, kVerticalImages, kTable, kReport };

inline constexpr const char* kBuiltInOpacity =
    "the built-in continuum; it has no lines, so the flux is about a fifth too high";

// A solver, set up from the flags. Its methods are collective.
class Job {
 public:
  Job(const Flags& flags, const Ranks& ranks);

  const io::SolverRef& solver() const { return solver_; }
  void set_options(const Json& options) const;

  // Opens a snapshot, and sets the options that its format implies.
  const Snapshot& open(const InputFlags& input);
  // Sets a grid of this size with the snapshot's spacing, and this rank's blocks.
  void set_grid(Index nx, Index ny, Index nz, Index first_layer = 0, bool periodic = false);
  // Not collective. `arrays` has one array for each of this rank's blocks.
  void bind(int field, int band, const std::vector<pretilt_array>& arrays) const;
  // Opens a snapshot, reads and binds this rank's blocks, and acts on the findings.
  const Snapshot& load(std::optional<Index> iteration, Purpose purpose = Purpose::kHeating);
  // Has `load` bind these fields too, by the reader's names, if the snapshot has them.
  void also_bind(std::map<std::string, int> fields) { further_fields_.merge(fields); }
  const Snapshot& snapshot() const { return *snapshot_; }
  const std::vector<Cube>& cubes() const { return cubes_; }
  // A rank has exactly one block, unless --blocks is given.
  const std::vector<Box>& blocks() const { return blocks_; }
  std::vector<Box> blocks_of(int rank) const;
  // The findings that remain after the repairs, and the repairs by the kind of their finding.
  const std::vector<Finding>& findings() const { return findings_; }
  const std::map<std::string, std::string>& repairs() const { return repairs_; }
  bool takes_built_in_opacity() const;

  // The views that the flags ask for, as the option output.views lists them.
  Json views_json() const;
  // The wavelengths, bands and responses that the flags name, each as the keys of a view.
  std::vector<Json> channels_json() const;
  // The keys that all views share: the reference height, the plane and the telescope.
  Json optics_json() const;
  // Refuses, before any work, an output that could not be written.
  void check_output() const;
  // Notes and warnings go to standard error, once for each topic.
  void say(const std::string& topic, const std::string& text);
  void warn_of_clamped_cells() const;
  // Warns of the findings that have not been reported yet, except a mismatch across the periodic
  // boundary.
  void warn_of_findings(bool only_of_views = false);

 private:
  void apply_flags() const;
  void read(const InputFlags& input);
  void bind_cubes();
  // Returns a description of the repair, or "" if the finding has no unambiguous repair.
  std::string repair(const Finding& finding, InputFlags& input, Purpose purpose);
  void check_sides(Purpose purpose) const;
  void say_notes();

  const Flags& flags_;
  const Ranks& ranks_;
  Progress progress_;
  io::OwnedSolver solver_;
  std::unique_ptr<Snapshot> snapshot_;
  Box whole_;
  std::vector<Box> blocks_;
  bool is_table_given_ = false;  // by the user, and not by the run
  std::map<std::string, int> further_fields_;
  std::vector<std::pair<int, int>> bound_;  // fields and bands
  std::vector<Cube> cubes_;                 // those of one block after the other
  std::vector<Finding> findings_;
  std::map<std::string, std::string> repairs_;
  std::set<std::string> said_;
};

}  // namespace pretilt::cli
