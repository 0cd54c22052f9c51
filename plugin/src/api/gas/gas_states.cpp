#include "api/gas/gas_states.hpp"

#include <bit>

#include "scheme/gas_lookup.hpp"
#include "support/base/error.hpp"
#include "support/base/find_root.hpp"

namespace pretilt {
namespace {

using Isochore = GasIsochore<double>;

double energy_index(const Isochore& isochore, int quantity, double value) {
  const GasNodes& table = isochore.table;
  if (quantity == PRETILT_GAS_TEMPERATURE)
    return isochore.find(table.log_temperature, std::log2(value));
  if (quantity == PRETILT_GAS_ENTROPY) return isochore.find(table.entropy, value);
  const double per_gram = value / gas_value(table.density, isochore.index);
  return quantity == PRETILT_GAS_PRESSURE ? isochore.find_pressure(per_gram)
                                          : gas_index(table.energy, per_gram + table.energy_offset);
}

struct LogSlopes {
  double by_density, by_energy;
};

// Differences over one cell's width, which unlike the interpolant's own slopes are continuous.
LogSlopes log_slopes(const Isochore& isochore, const float* logs, double energy) {
  const GasNodes& table = isochore.table;
  const auto at = [&](double denser, double hotter) {
    return Isochore(table, isochore.index + denser).at(logs, energy + hotter);
  };
  return {(at(0.5, 0) - at(-0.5, 0)) * table.density.per_octave,
          (at(0, 0.5) - at(0, -0.5)) * table.energy.per_octave};
}

// The derivatives follow from the first law, d(epsilon) = T ds + (P / rho) dln(rho).
std::optional<ThermalState> state_at(const Isochore& isochore, double energy) {
  if (!isochore.holds(energy)) return std::nullopt;
  const GasNodes& table = isochore.table;
  const double density = gas_value(table.density, isochore.index);
  const double specific = gas_value(table.energy, energy);
  const double kelvin = std::exp2(isochore.at(table.log_temperature, energy));
  const double ratio = std::exp2(isochore.at(table.log_pressure_ratio, energy));
  const LogSlopes t = log_slopes(isochore, table.log_temperature, energy);
  const LogSlopes of_ratio = log_slopes(isochore, table.log_pressure_ratio, energy);
  const LogSlopes p{1 + of_ratio.by_density, 1 + of_ratio.by_energy};
  const double gamma = p.by_density + ratio * p.by_energy;
  const double isobaric_density = -p.by_energy / p.by_density;  // dln(rho) / dln(epsilon)
  const double isobaric_warming = t.by_energy + t.by_density * isobaric_density;
  return ThermalState{
      .density = density,
      .energy = density * (specific - table.energy_offset),
      .temperature = kelvin,
      .pressure = ratio * density * specific,
      .entropy = table.entropy == nullptr ? NAN : isochore.at(table.entropy, energy),
      .heat_capacity = density * specific / (kelvin * t.by_energy),
      .sound_speed = std::sqrt(gamma * ratio * specific),
      .isobaric_capacity = specific * (1 - ratio * isobaric_density) / (kelvin * isobaric_warming),
      .expansion = -isobaric_density / isobaric_warming,
      .adiabatic_gradient = (t.by_density + ratio * t.by_energy) / gamma};
}

struct GasColumn {
  const char* name;
  double* pretilt_gas::*array;
  double ThermalState::*value;
};

// The first five are in the order of the bits of PRETILT_GAS_*.
constexpr std::array<GasColumn, 7> kGasColumns{{
    {"density", &pretilt_gas::density, &ThermalState::density},
    {"energy", &pretilt_gas::energy, &ThermalState::energy},
    {"temperature", &pretilt_gas::temperature, &ThermalState::temperature},
    {"pressure", &pretilt_gas::pressure, &ThermalState::pressure},
    {"entropy", &pretilt_gas::entropy, &ThermalState::entropy},
    {"heat_capacity", &pretilt_gas::heat_capacity, &ThermalState::heat_capacity},
    {"sound_speed", &pretilt_gas::sound_speed, &ThermalState::sound_speed},
}};

const GasColumn& gas_column(int quantity) {
  return kGasColumns[std::countr_zero(static_cast<unsigned>(quantity))];
}

// The quantity that is held, and the other one.
std::pair<int, int> given_pair(std::int64_t given) {
  for (const int other :
       {PRETILT_GAS_ENERGY, PRETILT_GAS_PRESSURE, PRETILT_GAS_TEMPERATURE, PRETILT_GAS_ENTROPY}) {
    if (given == PRETILT_GAS_DENSITY + other) return {PRETILT_GAS_DENSITY, other};
  }
  for (const int other : {PRETILT_GAS_TEMPERATURE, PRETILT_GAS_ENTROPY}) {
    if (given == PRETILT_GAS_PRESSURE + other) return {PRETILT_GAS_PRESSURE, other};
  }
  fail(PRETILT_ERROR_ARGUMENT,
       "give the density with the energy, the temperature, the pressure or the entropy; or the "
       "pressure with the temperature or the entropy");
}

}  // namespace

std::optional<ThermalState> state_at_density(const GasNodes& table, double density, int other,
                                             double value) {
  const Isochore isochore(table, gas_index(table.density, density));
  return state_at(isochore, energy_index(isochore, other, value));
}

// Along an isotherm or an adiabat, the pressure rises with the density.
std::optional<ThermalState> state_at_pressure(const GasNodes& table, double pressure, int other,
                                              double value) {
  const double wanted = std::log2(pressure / (table.density.first * table.energy.first));
  const auto excess = [&](double index) {
    const Isochore isochore(table, index);
    const double energy = energy_index(isochore, other, value);
    return isochore.at(table.log_pressure_ratio, energy) + index / table.density.per_octave +
           energy / table.energy.per_octave - wanted;
  };
  const std::optional<double> index =
      find_root(excess, -1e-3, last_node<double>(table.density) + 1e-3, 1e-12);
  if (!index) return std::nullopt;
  const Isochore isochore(table, *index);
  return state_at(isochore, energy_index(isochore, other, value));
}

void evaluate_gas(const GasTable& table, const pretilt_gas& arrays) {
  const auto [held, other] = given_pair(arrays.given);
  if (arrays.count < 0) fail(PRETILT_ERROR_ARGUMENT, "pretilt_gas.count is ", arrays.count);
  if (arrays.count == 0) return;
  const GasColumn& first = gas_column(held);
  const GasColumn& second = gas_column(other);
  const double* const firsts = &required(arrays.*first.array, first.name);
  const double* const seconds = &required(arrays.*second.array, second.name);
  const GasNodes nodes = table.nodes();
  if (arrays.entropy != nullptr && nodes.entropy == nullptr)
    fail(PRETILT_ERROR_STATE, "the host's gas table has no entropy");

  std::vector<ThermalState> states;  // so that an error leaves the outputs untouched
  states.reserve(arrays.count);
  const auto find_state = held == PRETILT_GAS_DENSITY ? state_at_density : state_at_pressure;
  for (Index i = 0; i < arrays.count; ++i) {
    const auto state = find_state(nodes, firsts[i], other, seconds[i]);
    if (!state) {
      fail(PRETILT_ERROR_DATA, "no gas has the ", first.name, " ", firsts[i], " and the ",
           second.name, " ", seconds[i], arrays.count > 1 ? concat(" of state ", i) : "", "; ",
           table.coverage());
    }
    states.push_back(*state);
  }
  for (const GasColumn& column : kGasColumns) {
    if (&column == &first || &column == &second || arrays.*column.array == nullptr) continue;
    std::ranges::transform(states, arrays.*column.array, column.value);
  }
}

}  // namespace pretilt
