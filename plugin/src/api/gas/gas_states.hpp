// The whole state of a tabulated gas from two of its quantities.
#pragma once

#include <optional>

#include "physics/gas/gas_table.hpp"

namespace pretilt {

// In cgs. The energy and the heat capacity are per volume, and the entropy is per gram.
struct ThermalState {
  double density, energy, temperature, pressure;
  double entropy;  // NaN if the table has none
  double heat_capacity, sound_speed;
  // At constant pressure: the heat capacity per gram, and the expansion -dln(rho) / dln(T).
  double isobaric_capacity, expansion;
  double adiabatic_gradient;  // dln(T) / dln(P)
};

// `other` is one of PRETILT_GAS_*. Each returns nothing for a state that is not in the table.
std::optional<ThermalState> state_at_density(const GasNodes& table, double density, int other,
                                             double value);
// `other` is the temperature or the entropy.
std::optional<ThermalState> state_at_pressure(const GasNodes& table, double pressure, int other,
                                              double value);

// See pretilt_evaluate_gas.
void evaluate_gas(const GasTable& table, const pretilt_gas& arrays);

}  // namespace pretilt
