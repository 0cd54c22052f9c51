#include "job.hpp"

#include <unistd.h>

#include <iostream>

#include "z_order.hpp"

namespace pretilt::cli {
namespace {

Json band_json(const std::string& text) {
  const Json number = Json::parse(text, nullptr, /*allow_exceptions=*/false);
  return number.is_number() ? number : Json(text);
}

// If two tables are given, the microturbulence applies to one named .ros, and the mass fractions to
// any other.
Json table_json(const SolverFlags& chosen) {
  if (chosen.opacity.size() > 2)
    fail(PRETILT_ERROR_ARGUMENT, "--opacity takes one table, or two to be joined");
  const auto is_atlas = [](const std::string& path) { return path.ends_with(".ros"); };
  const bool are_of_two_kinds = is_atlas(chosen.opacity.front()) != is_atlas(chosen.opacity.back());
  Json tables = Json::array();
  for (const std::string& path : chosen.opacity) {
    Json table{{"file", path}};
    if (chosen.table_turbulence && (!are_of_two_kinds || is_atlas(path)))
      table["microturbulence"] = 1e5 * *chosen.table_turbulence;
    if (!chosen.mass_fractions.empty() && !(are_of_two_kinds && is_atlas(path))) {
      table.update({{"X", chosen.mass_fractions[0]}, {"Z", chosen.mass_fractions[1]}});
    }
    tables.push_back(table.size() == 1 ? Json(path) : table);
  }
  return tables.size() == 1 ? tables[0] : tables;
}

}  // namespace

Job::Job(const Flags& flags, const Ranks& ranks) : flags_(flags), ranks_(ranks) {
  ranks.attach(solver_);
  solver_.together([&] {
    apply_flags();
    if (solver_.text("options/blocks") != "null")
      fail(
          PRETILT_ERROR_OPTIONS,
          "the option \"blocks\" is for running hosts; the command solves the snapshot's own grid");
  });
  is_table_given_ = solver_.text("options/opacity_table") != "null";
  if (ranks.rank() == 0 && isatty(STDERR_FILENO) != 0) {
    solver_.call(pretilt_set_progress, Progress::report, &progress_);
  }
}

void Job::set_options(const Json& options) const {
  solver_.call(pretilt_set_options, options.dump().c_str());
}

// Flags win over the options file.
void Job::apply_flags() const {
  const SolverFlags& chosen = flags_.solver;
  // If every rank used every core, the machine would be oversubscribed.
  if (ranks_.size() > 1 && std::getenv("OMP_NUM_THREADS") == nullptr) set_options({{"threads", 1}});
  if (!chosen.options_file.empty())
    solver_.call(pretilt_set_options_file, chosen.options_file.c_str());
  Json options = chosen.options;
  if (const std::string& sides = flags_.input.sides; sides.starts_with("open")) {
    options["sides"] = nullptr;
  } else if (!sides.empty()) {
    options["sides"] = sides;
  }
  if (!chosen.opacity.empty()) options["opacity_table"] = table_json(chosen);
  set_options(options);
}

const Snapshot& Job::open(const InputFlags& input) {
  solver_.together([&] {
    snapshot_.reset();
    snapshot_ = open_snapshot(input);
    Json options = snapshot_->implied_options;
    options.update(Json::parse(solver_.text("options")));
    set_options(options);
  });
  return *snapshot_;
}

bool Job::takes_built_in_opacity() const {
  return !snapshot_->has("extinction") && solver_.text("options/opacity_table") == "null" &&
         solver_.text("options/opacity_law") == "null";
}

std::vector<Box> Job::blocks_of(int rank) const {
  const std::vector<Index>& size = flags_.solver.blocks;
  if (size.empty()) return {ranks_.block(flags_.solver.ranks, whole_, rank)};
  return z_order_blocks(whole_, {size[2], size[1], size[0]}, rank, ranks_.size());
}

void Job::bind(int field, int band, const std::vector<pretilt_array>& arrays) const {
  solver_.call(flags_.solver.blocks.empty() ? pretilt_bind : pretilt_bind_blocks, field, band,
               arrays.data());
}

void Job::set_grid(Index nx, Index ny, Index nz, Index first_layer, bool periodic) {
  solver_.together([&] {
    whole_ = {{0, nx}, {0, ny}, {0, nz}};
    blocks_ = blocks_of(ranks_.rank());
    const Box block = flags_.solver.blocks.empty() ? blocks_.front() : whole_;
    pretilt_grid grid = snapshot_->grid;
    std::tie(grid.nx, grid.ny, grid.nz) = std::tie(nx, ny, nz);
    if (grid.z != nullptr) grid.z += first_layer;
    std::tie(grid.open_x, grid.open_y) =
        std::pair(snapshot_->open_x && !periodic, snapshot_->open_y && !periodic);
    const pretilt_block own = io::block_of(block);
    std::ranges::copy(own.start, grid.block_start);
    std::ranges::copy(own.size, grid.block_size);
    solver_.call(pretilt_set_grid, &grid);
    if (flags_.solver.blocks.empty()) return;
    std::vector<pretilt_block> described;
    for (const Box& cells : blocks_) described.push_back(io::block_of(cells));
    solver_.call(pretilt_set_blocks, described.data(), std::ssize(described));
  });
}

Json Job::optics_json() const {
  const ViewFlags& chosen = flags_.views;
  if (chosen.phi.size() > 1 && chosen.phi.size() != chosen.mu.size()) {
    fail(PRETILT_ERROR_ARGUMENT, "--phi needs one value, or one for each --mu");
  }
  if (chosen.optics.contains("telescope") && !chosen.has_telescope())
    fail(PRETILT_ERROR_ARGUMENT, "--pixel and --stray-light need --aperture or --psf");
  return chosen.optics;
}

std::vector<Json> Job::channels_json() const {
  const ViewFlags& chosen = flags_.views;
  std::vector<Json> channels;
  for (const double wavelength : chosen.wavelength)
    channels.push_back({{"wavelength", wavelength}});
  if (!chosen.responses.empty() && !channels.empty() &&
      channels.size() != chosen.responses.size()) {
    fail(PRETILT_ERROR_ARGUMENT, "with --response, --wavelength needs one value for each file");
  }
  channels.resize(std::max(channels.size(), chosen.responses.size()));
  for (std::size_t i = 0; i < chosen.responses.size(); ++i)
    channels[i]["response"] = chosen.responses[i];
  if (!chosen.band.empty()) channels.push_back({{"band", band_json(chosen.band)}});
  return channels;
}

Json Job::views_json() const {
  const ViewFlags& chosen = flags_.views;
  const Json common = optics_json();
  std::vector<Json> channels = channels_json();
  if (channels.empty()) {
    const bool has_reference = solver_.number("has_reference_band") != 0;
    const bool has_own_medium = snapshot_ && snapshot_->has("extinction");
    channels.push_back(!is_table_given_ && !has_own_medium ? Json{{"wavelength", 500}}
                       : has_reference                     ? Json{{"band", "reference"}}
                                                           : Json{{"band", 0}});
  }
  Json views = Json::array();
  for (const Json& channel : channels) {
    for (std::size_t i = 0; i < chosen.mu.size(); ++i) {
      Json& view = views.emplace_back(common);
      view.update(channel);
      view["mu"] = chosen.mu[i];
      view["phi"] = chosen.phi.empty() ? 0 : chosen.phi[i % chosen.phi.size()];
    }
  }
  return views;
}

void Job::check_output() const {
  solver_.together([&] {
    io::format_of(flags_.output);
    if (std::error_code absent;
        std::filesystem::equivalent(flags_.output, flags_.input.path, absent)) {
      fail(PRETILT_ERROR_ARGUMENT, "the output ", flags_.output, " would replace the input");
    }
    if (ranks_.rank() == 0) Draft(flags_.output).write("");
  });
}

void Job::warn_of_clamped_cells() const {
  const auto cells = static_cast<Index>(solver_.number("clamped_cells"));
  if (cells == 0 || ranks_.rank() != 0) return;
  std::cerr << "pretilt: warning: " << cells
            << " cells lie outside the opacity table, and took the values at its edge\n";
}

}  // namespace pretilt::cli
