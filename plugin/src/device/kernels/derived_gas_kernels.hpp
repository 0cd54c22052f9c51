// The fields of the gas that a host has not bound.
#pragma once

#include "device/kernels/views.hpp"
#include "physics/opacity/gas_law_nodes.hpp"
#include "scheme/gas_lookup.hpp"
#include "scheme/heated_gas.hpp"

namespace pretilt::device {

struct DeriveIdealGas {
  ArrayView density, other;
  IdealGasFactors factors;
  FieldView temperature, pressure, capacity;
  Fault fault;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const float mass = density(i, j, n);
    const float given = other(i, j, n);
    if (!(mass >= 0 && given >= 0)) fault.report(i, j, n);
    pressure(i, j, n) = factors.to_pressure * given;
    temperature(i, j, n) = factors.temperature(mass, factors.to_pressure * given);
    capacity(i, j, n) = factors.to_capacity * mass;
  }
};

// Vacuum gets zeros. Any other cell must lie in the table.
struct DeriveRealGas {
  ArrayView density, other;
  bool is_energy_given;
  GasNodes table;
  FieldView energy, temperature, pressure;
  Fault fault;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const float mass = density(i, j, n);
    const float given = other(i, j, n);
    const GasCell<float> gas = is_energy_given ? gas_from_energy(table, mass, given)
                                               : gas_from_pressure(table, mass, given);
    if (!gas.is_in_table && !(mass == 0 && given == 0)) fault.report(i, j, n);
    energy(i, j, n) = gas.is_in_table ? gas.energy : 0;
    temperature(i, j, n) = gas.is_in_table ? gas.temperature : 0;
    pressure(i, j, n) = gas.is_in_table ? gas.pressure : 0;
  }
};

struct DeriveMissingField {
  ArrayView temperature, known;
  GasLawNodes law;
  FieldView missing;
  Fault fault;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const float kelvin = temperature(i, j, n);
    const float value = known(i, j, n);
    const bool is_gas = is_valid(abs(kelvin)) && is_valid(abs(value)) && kelvin >= 0 && value >= 0;
    if (!is_gas) fault.report(i, j, n);
    missing(i, j, n) = is_gas ? static_cast<float>(law.other(kelvin, value)) : 0;
  }
};

}  // namespace pretilt::device
