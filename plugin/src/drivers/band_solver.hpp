// Solves the bands one after another, each in LTE or with scattering. All of it is collective.
#pragma once

#include <span>

#include "drivers/request.hpp"

namespace pretilt {

// Leaves the sums over the request's bands in the back end. `ambient` holds each band's ambient
// intensity from an earlier state, or zeros, or nothing. A pass that bounds the rates belongs to a
// time step, and renews it. `first` runs before anything else, and may make those fields.
Convergence solve_bands(const Backend& backend, const HeatingRequest& request, SweepPass pass,
                        const std::vector<OwnedField>& ambient, const LocalWork& first = {});

// Iterates the source function of the loaded band, up to its last correction. `ambient` may be null
// or hold zeros. `name` is for messages.
void converge_scattering(const Backend& backend, const ScatteringLimits& limits,
                         const Field* ambient, bool is_time_step, const std::string& name,
                         Convergence& convergence);

// The figures of the latest pass on this rank, which can share a reduction with other sums.
class FigureSums {
 public:
  // Local. Throws if the pass's results are not finite.
  void find(const Backend& backend);
  std::span<double> values() { return values_; }
  // Once those have been summed over the ranks.
  Figures figures(const Grid& grid, bool with_fluxes = true) const;

 private:
  std::array<double, 4> values_{};
  Index discontinuous_layers_ = 0;
};

// Both steps of that.
Figures sum_figures(const Backend& backend, bool with_fluxes = true);

}  // namespace pretilt
