#include "drivers/band_solver.hpp"

#include <cmath>

namespace pretilt {
namespace {

// The last correction is applied too, which leaves about a third of the residual. A time step that
// starts from the last one may stop sooner, since the next goes on from where it stops.
constexpr double kTolerance = 1e-3;
constexpr double kToleranceInSteps = 1e-2;
// One cell may miss the tolerance by this factor. At a steep front, the rays hardly depend on some
// cells' source functions, and those converge last.
constexpr double kCellAllowance = 50;

double residual_of(ScatteringOps::Corrections corrections, Domain& domain) {
  domain.comm.sum(corrections.squares);
  domain.comm.max({&corrections.max, 1});
  return std::max(std::sqrt(std::ranges::max(corrections.squares) / domain.grid.columns()),
                  corrections.max / kCellAllowance);
}

}  // namespace

void converge_scattering(const Backend& backend, const ScatteringLimits& limits,
                         const Field* ambient, bool is_time_step, const std::string& name,
                         Convergence& convergence) {
  double remembered = 0;
  if (ambient != nullptr) {
    remembered = backend.fields.column_integral(*ambient);
    backend.domain.comm.max({&remembered, 1});
  }
  const double tolerance =
      limits.tolerance.value_or(is_time_step && remembered > 0 ? kToleranceInSteps : kTolerance);
  backend.scattering->begin(remembered > 0 ? ambient : nullptr);
  for (Index sweeps = 1;; ++sweeps) {
    const double residual =
        residual_of(backend.scattering->find_correction(tolerance), backend.domain);
    if (residual <= tolerance) return convergence.add_band(sweeps, residual);
    if (sweeps == limits.max_sweeps || std::isinf(residual)) {
      fail(PRETILT_ERROR_DATA, "the scattering of ", name, " has not converged: after ", sweeps,
           " sweeps its residual is ", residual,
           R"(; raise "most_sweeps", or "scattering_tolerance" from )", tolerance);
    }
    backend.scattering->apply_correction(/*is_last=*/false);
  }
}

Convergence solve_bands(const Backend& backend, const HeatingRequest& request, SweepPass pass,
                        const std::vector<OwnedField>& ambient, const LocalWork& first) {
  const Index count = std::ssize(request.transfer.bands);
  Convergence convergence;
  backend.transfer.begin_pass(request.transfer, pass, first);
  for (Index band = 0; band < count; ++band) {
    const Progress progress =
        pass.is_inner_step ? Progress{} : request.progress.of_part(band, count);
    if (backend.transfer.load(band)) {
      Field* const remembered = band < std::ssize(ambient) ? ambient[band].get() : nullptr;
      converge_scattering(backend, request.scattering, remembered, pass.bounds_rates,
                          concat("band ", band), convergence);
      backend.scattering->add_band(pass.bounds_rates ? remembered : nullptr);
      progress(1);
    } else {
      backend.transfer.add_band(progress);
      convergence.add_band(1, 0);
    }
  }
  backend.transfer.end_pass();
  return convergence;
}

void FigureSums::find(const Backend& backend) {
  const TransferOps::Sums own = backend.transfer.sums();
  if (!own.is_finite || !std::isfinite(own.flux_top + own.flux_bottom + own.flux_sides))
    fail(PRETILT_ERROR_DATA, "the heating or the flux is beyond float32's range; check the units");
  values_ = {own.flux_top, own.flux_bottom, own.flux_sides, static_cast<double>(own.clamped_cells)};
  discontinuous_layers_ = own.discontinuous_layers;
}

Figures FigureSums::figures(const Grid& grid, bool with_fluxes) const {
  const auto [top, bottom, sides, clamped] = values_;
  Figures figures;
  figures.clamped_cells = clamped;
  if (!with_fluxes) return figures;
  figures.discontinuous_layers = discontinuous_layers_;
  figures.flux_top = top / grid.columns();
  figures.flux_bottom = bottom / grid.columns();
  figures.flux_sides = sides / grid.columns();
  return figures;
}

Figures sum_figures(const Backend& backend, bool with_fluxes) {
  FigureSums sums;
  backend.domain.comm.sum_after([&] { sums.find(backend); }, {sums.values()});
  return sums.figures(backend.domain.grid, with_fluxes);
}

}  // namespace pretilt
