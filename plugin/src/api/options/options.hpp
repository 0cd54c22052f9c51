#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "api/options/line_options.hpp"
#include "backend/inputs.hpp"
#include "cpu/kernels.hpp"
#include "parallel/blocks/own_grid.hpp"
#include "physics/opacity/power_law.hpp"
#include "physics/opacity/table_files.hpp"

namespace pretilt {

// docs/reference/options.md describes each of these.
struct Options : TransferSettings {
  std::vector<TableFileChoice> opacity_table;
  bool names_table = false;  // in its latest change, so that the file is read again
  std::optional<OpacityLaw> opacity_law;
  std::optional<IdealGas> ideal_gas;
  bool real_gas = false;
  GridChoice blocks;
  Sides sides;
  std::vector<Element> elements;
  LineList lines;                         // the user's own
  bool transition_region_is_set = false;  // also if it is set to false
  std::optional<int> optical_depth_band;
  std::vector<double> bottom_flux;  // by band, erg/s/cm^2; empty unless it is given
  bool damp_thin_gas = false;
  Index max_inner_steps = 1000;
  double max_lag = 0.3;
  bool scattering = false;
  std::optional<double> albedo;  // of all gas; without it, the medium has its own
  std::optional<double> scattering_tolerance;
  Index max_sweeps = 100;
  bool has_output = false;
  int threads = 0;
  const Kernels* kernels = nullptr;

  std::string json;    // everything that has been set, as one document
  double fingerprint;  // of what must be the same on every rank
};

// The options that `current_json` sets, with those in `changes` replaced.
// `name` says in messages where the changes come from.
Options updated_options(std::string_view current_json, std::string_view changes,
                        std::string_view name);

// What is set at a path such as "/output/views/0/mu", as JSON. It is "null" if nothing is.
std::string option_at(const Options& options, std::string_view path);

}  // namespace pretilt
