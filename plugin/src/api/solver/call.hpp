#pragma once

#include "api/options/options.hpp"
#include "api/solver/bindings.hpp"
#include "support/base/progress.hpp"

namespace pretilt {

// What the host has set when it makes a call, as the solver sees it. Each call builds its request
// from this, and neither changes while the call lasts.
struct Call {
  const Options& options;
  const Grid& grid;        // as it is solved, and so perhaps turned
  Bindings host_bindings;  // the host's arrays, and those that its ideal or real gas gives
  Bindings bindings;       // the same on the grid as it is solved
  HostEquationOfState equation_of_state;
  const GasTable* real_gas;  // null unless the host has chosen one
  Progress progress;
  Index revision;  // see TransferRequest

  TransferSettings transfer_settings() const {
    TransferSettings settings = static_cast<const TransferSettings&>(options);
    for (RayPair& pair : settings.quadrature) pair.phi = azimuth_in(grid, pair.phi);
    settings.quadrature = with_mirror_images(std::move(settings.quadrature), grid.sides);
    settings.beam.from.phi = azimuth_in(grid, settings.beam.from.phi);
    return settings;
  }
};

// Throws if the grid is a cut-out. `what` needs to know what lies beyond its sides.
inline void require_known_sides(const Grid& grid, const char* what) {
  if (!grid.open_x && !grid.open_y) return;
  fail(PRETILT_ERROR_UNSUPPORTED, "the box is not periodic in ", as_given(grid).open_x ? "x" : "y",
       "; ", what, R"( needs periodic sides, or the option "sides" to say what lies beyond them)");
}

}  // namespace pretilt
