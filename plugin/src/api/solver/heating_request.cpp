#include "api/solver/heating_request.hpp"

#include <cmath>

namespace pretilt {
namespace {

SweepOutputs sweep_outputs(const Bindings& bindings) {
  SweepOutputs outputs{bindings.find(PRETILT_MEAN_INTENSITY) != nullptr, {}};
  for (std::size_t i = 0; i < kMoments.size(); ++i) {
    if (bindings.find(PRETILT_FLUX_X + static_cast<int>(i)) == nullptr) continue;
    outputs.moments.push_back(i);
    if (kMoments[i].kind == Moment::kSecond) outputs.mean_intensity = true;
  }
  return outputs;
}

Thermodynamics thermodynamics(const Call& call, Opacities& opacities, const BandSource& band,
                              bool must_heat_gas) {
  const Bindings& bindings = call.bindings;
  Thermodynamics result;
  result.heat_capacity = bindings.find(PRETILT_HEAT_CAPACITY);
  if (result.heat_capacity != nullptr && call.equation_of_state.function != nullptr) {
    fail(PRETILT_ERROR_STATE,
         "a heat capacity is bound and an equation of state is set; drop one of them");
  }
  if (call.real_gas != nullptr) {
    result.table = call.real_gas;
    result.energy = &bindings.require(PRETILT_ENERGY);
  }
  if (band.table == nullptr) {
    result.gas = {bindings.find(PRETILT_TEMPERATURE), bindings.find(PRETILT_PRESSURE),
                  bindings.find(PRETILT_DENSITY)};
    if (must_heat_gas) {
      fail(PRETILT_ERROR_UNSUPPORTED,
           "pretilt cannot tell how the host's own extinction and source change within a step; "
           "use pretilt_advance or an opacity table, or keep the step below the number "
           "\"stable_step\", which a time step of 0 gives");
    }
    if (result.table == nullptr &&
        (result.heat_capacity == nullptr || result.gas.temperature == nullptr)) {
      fail(PRETILT_ERROR_STATE,
           "with the host's own extinction and source, relaxation rates need the temperature and "
           "the heat capacity bound");
    }
    return result;
  }
  result.gas = opacities.whole_gas(bindings);
  if (call.equation_of_state.function != nullptr) {
    result.host = call.equation_of_state;
    result.energy = &bindings.require(PRETILT_ENERGY);
    result.gas.density = &bindings.require(PRETILT_DENSITY);
  } else if (result.heat_capacity == nullptr && result.table == nullptr) {
    result.built_in = &opacities.thermal_law();
  }
  return result;
}

}  // namespace

void check_seconds(const char* name, double seconds) {
  if (seconds >= 0 && !std::isinf(seconds)) return;
  fail(PRETILT_ERROR_ARGUMENT, name, " is ", seconds, " s; it must be finite and not negative");
}

HeatingRequest heating_request(const Call& call, Opacities& opacities, HeatingCall kind,
                               double seconds) {
  check_seconds("the time step", seconds);
  const Options& options = call.options;
  const Bindings& bindings = call.bindings;
  const bool has_memory = kind == HeatingCall::kAdvance;
  HeatingRequest request{
      .transfer = {.settings = call.transfer_settings(), .bands = {}, .revision = call.revision},
      .scattering = {options.scattering_tolerance, options.max_sweeps},
      .step = {has_memory, seconds,
               has_memory || seconds > 0 ? bindings.find(PRETILT_OTHER_HEATING) : nullptr,
               options.max_inner_steps, options.max_lag, options.damp_thin_gas},
      .outputs = {},
      .rates = bindings.find(PRETILT_RELAXATION_RATE),
      .progress = kind == HeatingCall::kStableStep ? Progress{} : call.progress};
  TransferRequest& transfer = request.transfer;

  bool sweeps = kind != HeatingCall::kHeating || request.rates != nullptr;
  const bool bounds_rates = sweeps;
  for (int field = PRETILT_HEATING; field <= PRETILT_EDDINGTON_YZ; ++field) {
    const HostArray* const array = bindings.find(field);
    if (array == nullptr || array == request.rates || kind == HeatingCall::kStableStep) continue;
    request.outputs.emplace_back(field, array);
    if (field == PRETILT_OPTICAL_DEPTH) continue;
    sweeps = true;
    transfer.total_source |= field == PRETILT_TOTAL_SOURCE;
  }
  if (kind != HeatingCall::kStableStep) transfer.outputs = sweep_outputs(bindings);
  if (!sweeps && request.outputs.empty()) bindings.require(PRETILT_HEATING);
  for (int band = 0; sweeps && band < opacities.bands(bindings); ++band)
    transfer.bands.push_back(opacities.scattering_source_of({band}, bindings, options));
  if (bindings.find(PRETILT_OPTICAL_DEPTH) != nullptr && kind != HeatingCall::kStableStep) {
    const int by_default = opacities.has_reference_band(bindings) ? PRETILT_BAND_REFERENCE : 0;
    transfer.depth_band =
        opacities.source_of({options.optical_depth_band.value_or(by_default)}, bindings, options);
  }
  if (bounds_rates) {
    const bool must_heat_gas = !has_memory && (seconds > 0 || kind == HeatingCall::kStableStep);
    transfer.thermodynamics =
        thermodynamics(call, opacities, transfer.bands.front(), must_heat_gas);
  }
  require_known_sides(call.grid, "the heating");
  return request;
}

}  // namespace pretilt
