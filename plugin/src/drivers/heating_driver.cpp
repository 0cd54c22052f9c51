#include "drivers/heating_driver.hpp"

#include "drivers/band_solver.hpp"
#include "drivers/memory_file.hpp"
#include "drivers/power_iteration.hpp"

namespace pretilt {

// The mean over the columns, in erg/cm^2.
double HeatingDriver::deferred_energy(const FilterState& state) const {
  double sum = backend_.fields.column_integral(*state.deferred);
  backend_.domain.comm.sum({&sum, 1});
  return sum / backend_.domain.grid.columns();
}

Figures HeatingDriver::solve_host_state(const HeatingRequest& request, StepMemory& memory) {
  const TransferRequest& transfer = request.transfer;
  const bool bounds_rates = transfer.thermodynamics.has_value();
  backend_.domain.comm.share_errors([&] {
    backend_.transfer.prepare(transfer);
    if (transfer.may_scatter()) backend_.scattering->prepare();
    if (!bounds_rates) return;
    backend_.gas.load(*transfer.thermodynamics);
    if (request.step.has_memory) memory.reserve(backend_);
    state_.allocate(backend_.fields);
    state_.set_ambient(backend_.fields, transfer.may_scatter() ? std::ssize(transfer.bands) : 0,
                       request.step.has_memory ? memory.ambient() : std::span<OwnedField>());
  });
  const Convergence convergence = solve_bands(backend_, request, {.bounds_rates = bounds_rates},
                                              bounds_rates ? state_.ambient : memory.ambient());
  if (transfer.depth_band) backend_.transfer.find_optical_depth(*transfer.depth_band);
  Figures figures = sum_figures(backend_, /*with_fluxes=*/!transfer.bands.empty());
  figures.scattering = convergence;
  return figures;
}

void HeatingDriver::integrate(const HeatingRequest& request, StepMemory& memory, Figures& figures) {
  const StepRequest& step = request.step;
  FieldOps& fields = backend_.fields;
  if (step.has_memory)
    memory.begin_step(backend_, *request.transfer.thermodynamics->gas.temperature, state_);
  backend_.domain.comm.share_errors([&] {
    if (step.has_memory) backend_.filter.prepare();
    if (step.other_heating != nullptr) {
      fields.load(*step.other_heating, *state_.other_heating, /*is_signed=*/true);
    } else if (!step.has_memory && step.seconds > 0) {
      fields.assign(*state_.other_heating, {});
    }
    if (request.rates == nullptr) return;
    fields.allocate(rates_);
    backend_.rates.find_rates(*rates_);
  });
  const double deferred_before = step.has_memory ? deferred_energy(state_) : 0;
  const auto solve = [&] {
    solve_bands(backend_, request, {.is_inner_step = true, .bounds_rates = true}, state_.ambient);
  };
  const double withheld =
      TimeIntegrator(backend_, request, state_, inner_, std::cref(solve)).integrate(figures);
  if (!step.has_memory) return;
  memory.end_step(fields, step.seconds, {deferred_before, deferred_energy(state_), withheld},
                  state_);
}

Figures HeatingDriver::compute(const HeatingRequest& request, StepMemory& memory) {
  Figures figures = solve_host_state(request, memory);
  if (request.transfer.thermodynamics) integrate(request, memory, figures);
  for (const auto& [output, array] : request.outputs) backend_.transfer.store(output, *array);
  if (request.rates != nullptr) backend_.fields.store(*rates_, *request.rates);
  return figures;
}

double HeatingDriver::measure_stable_step(const HeatingRequest& request, StepMemory& memory) {
  // Power iteration nears the fastest rate from below.
  constexpr double kMargin = 0.75;
  solve_host_state(request, memory);
  const double rate = measure_fastest_rate(
      backend_, [&] { solve_bands(backend_, request, {.is_inner_step = true}, state_.ambient); });
  return kMargin * kMaxStableStiffness / rate;
}

void HeatingDriver::save_memory(StepMemory& memory, Index table_bands, const std::string& path) {
  backend_.domain.comm.share_errors([&] {
    memory.reserve(backend_);
    memory.recall(backend_.fields, state_);
  });
  write_memory(backend_, state_, table_bands, path);
  memory.close_step(backend_.fields);
}

void HeatingDriver::restore_memory(StepMemory& memory, Index table_bands, const std::string& path) {
  StepState state = read_memory(backend_, table_bands, path);
  const double deferred = deferred_energy(state);
  memory.restore(std::move(state), deferred);
}

}  // namespace pretilt
