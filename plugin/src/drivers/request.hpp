// What a call for the heating asks, and what it finds.
#pragma once

#include <optional>
#include <utility>

#include "backend/backend.hpp"

namespace pretilt {

struct ScatteringLimits {
  std::optional<double> tolerance;
  Index max_sweeps;
};

// docs/reference/options.md describes the last three.
struct StepRequest {
  bool has_memory = false;  // true for pretilt_advance, and false for the mean heating
  double seconds = 0;
  const HostArray* other_heating = nullptr;
  Index max_inner_steps = 0;
  double max_lag = 0;
  bool damps_thin_gas = false;
};

struct HeatingRequest {
  TransferRequest transfer;
  ScatteringLimits scattering;
  StepRequest step;
  std::vector<std::pair<int, const HostArray*>> outputs;  // by the C interface's field
  const HostArray* rates;                                 // the one output that is not among them
  Progress progress;
};

// Of the scattering in one band, or in several.
struct Convergence {
  Index sweeps = 0;  // in the band that took the most
  Index all_sweeps = 0;
  double residual = 0;  // the rms relative correction of the source function, in the worst layer

  void add_band(Index band_sweeps, double band_residual) {
    *this = {std::max(sweeps, band_sweeps), all_sweeps + band_sweeps,
             std::max(residual, band_residual)};
  }
};

// The numbers of pretilt_get_number that a computation finds. Counts are for the whole box.
struct Figures {
  std::optional<double> flux_top, flux_bottom, flux_sides;  // erg/s/cm^2
  std::optional<double> stable_step, longest_step;          // s
  Index inner_steps = 1;
  double clamped_cells = 0;
  Index discontinuous_layers = 0;
  Convergence scattering;
};

}  // namespace pretilt
