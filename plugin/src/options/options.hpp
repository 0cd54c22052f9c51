#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "kernels/kernels.hpp"
#include "opacity/ionisation.hpp"
#include "options/line_options.hpp"
#include "options/method_kind.hpp"
#include "quadrature/quadrature.hpp"

namespace pretilt {

enum class AccuracyLevel { kFast, kDefault, kHigh };

// Cells hotter and more rarefied than this are transparent.
struct TransitionRegion {
  double temperature = 2e4;  // K
  double pressure = 100;     // dyn/cm^2
};

// A collimated beam that enters at the top.
struct Beam {
  RayPair from{.mu = 1, .phi = 0, .weight = 1};  // toward its source
  std::vector<double> flux;                      // by band, erg/s/cm^2; empty without a beam
};

// docs/reference/options.md describes each of these.
struct Options {
  MethodKind method = MethodKind::kPretilt;
  AccuracyLevel accuracy = AccuracyLevel::kDefault;
  Quadrature quadrature;  // with the azimuth offset applied
  std::string opacity_table;
  std::vector<Element> elements;
  LineList lines;  // the user's own
  std::optional<TransitionRegion> transition_region;
  bool transition_region_is_set = false;  // also if it is set to false
  std::optional<int> optical_depth_band;
  bool diffusive_bottom = true;
  std::vector<double> bottom_flux;  // by band, erg/s/cm^2; empty unless it is given
  Beam beam;
  bool diffusion_shortcut = true;
  bool damp_thin_gas = false;
  Index most_inner_steps = 1000;
  double most_lag = 0.3;
  bool check_units = true;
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

}  // namespace pretilt
