#include "drivers/heating_driver.hpp"

#include <cmath>

#include "drivers/band_solver.hpp"
#include "drivers/memory_file.hpp"
#include "drivers/power_iteration.hpp"

namespace pretilt {

// With memory, it also finds the state that the step starts from.
Convergence HeatingDriver::solve_host_state(const HeatingRequest& request, StepMemory& memory) {
  const TransferRequest& transfer = request.transfer;
  const bool bounds_rates = transfer.thermodynamics.has_value();
  const bool has_memory = request.step.has_memory;
  double has_moved_on = 0;
  const auto prepare = [&] {
    backend_.transfer.prepare(transfer);
    if (transfer.may_scatter()) backend_.scattering->prepare();
    if (!transfer.thermodynamics) return;
    if (has_memory) memory.reserve(backend_);
    backend_.gas.load(*transfer.thermodynamics, has_memory ? &memory.temperature() : nullptr);
    has_moved_on = has_memory && memory.has_moved_on(backend_.fields) ? 1 : 0;
    state_.allocate(backend_.fields);
    state_.set_ambient(backend_.fields, transfer.may_scatter() ? std::ssize(transfer.bands) : 0,
                       has_memory ? memory.ambient() : std::span<const OwnedField>());
  };
  const Convergence convergence = solve_bands(backend_, request, {.bounds_rates = bounds_rates},
                                              bounds_rates ? state_.ambient : memory.ambient(),
                                              {std::cref(prepare), {&has_moved_on, 1}});
  if (transfer.depth_band) backend_.transfer.find_optical_depth(*transfer.depth_band);
  if (has_memory) memory.begin_step(backend_.fields, has_moved_on != 0, state_);
  return convergence;
}

Figures HeatingDriver::integrate(const HeatingRequest& request, StepMemory& memory) {
  const StepRequest& step = request.step;
  FieldOps& fields = backend_.fields;
  const auto prepare = [&] {
    if (step.other_heating != nullptr) {
      fields.load(*step.other_heating, *state_.other_heating, /*is_signed=*/true);
    } else if (!step.has_memory && step.seconds > 0) {
      fields.assign(*state_.other_heating, {});
    }
    if (request.rates == nullptr) return;
    fields.allocate(rates_);
    backend_.rates.find_rates(*rates_);
  };
  const auto solve = [&] {
    solve_bands(backend_, request, {.is_inner_step = true, .bounds_rates = true}, state_.ambient);
  };
  TimeIntegrator integrator(backend_, request, state_, inner_, std::cref(solve));
  if (!step.has_memory) return integrator.integrate_without_memory(std::cref(prepare));
  const auto [figures, budget] = integrator.integrate_filtered(std::cref(prepare), last_rate_);
  last_rate_ = kMaxStableStiffness / figures.stable_step.value_or(HUGE_VAL);
  memory.end_step(fields, step.seconds, budget, state_);
  return figures;
}

Figures HeatingDriver::compute(const HeatingRequest& request, StepMemory& memory) {
  const Convergence convergence = solve_host_state(request, memory);
  Figures figures = request.transfer.thermodynamics
                        ? integrate(request, memory)
                        : sum_figures(backend_, /*with_fluxes=*/!request.transfer.bands.empty());
  figures.scattering = convergence;
  for (const auto& [output, array] : request.outputs) backend_.transfer.store(output, *array);
  if (request.rates != nullptr) backend_.fields.store(*rates_, *request.rates);
  return figures;
}

double HeatingDriver::measure_stable_step(const HeatingRequest& request, StepMemory& memory) {
  // Power iteration nears the fastest rate from below.
  constexpr double kMargin = 0.75;
  solve_host_state(request, memory);
  sum_figures(backend_);  // which checks the results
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
  double deferred = backend_.fields.column_integral(*state.deferred);
  backend_.domain.comm.sum({&deferred, 1});
  memory.restore(std::move(state), deferred / backend_.domain.grid.columns());
}

}  // namespace pretilt
