// The vector loop from a host's density and energy or pressure to the rest of its real gas.
#pragma once

#include "cpu/medium/kernels.hpp"
#include "scheme/gas_lookup.hpp"
#include "support/simd/vec.hpp"

PRETILT_BEGIN_TARGET

inline bool look_up_gas(const GasNodes& nodes, const RealGasRow& row, bool is_energy_given) {
  const GasNodes table = nodes;
  bool is_valid = true;
  for_each_vector(row.width, [&](Index i, Mask used) PRETILT_LAMBDA {
    const Vec density = load(row.temperature + i);
    const Vec given = load((is_energy_given ? row.energy : row.pressure) + i);
    const GasCell<Vec> gas = is_energy_given ? gas_from_energy(table, density, given)
                                             : gas_from_pressure(table, density, given);
    const Mask is_vacuum = density == 0 && given == 0;
    is_valid = is_valid && all(gas.is_in_table || is_vacuum || !used);
    const Mask is_gas = used && gas.is_in_table;
    store(select(is_gas, gas.energy, 0), row.energy + i);
    store(select(is_gas, gas.temperature, 0), row.temperature + i);
    store(select(is_gas, gas.pressure, 0), row.pressure + i);
  });
  return is_valid;
}

PRETILT_END_TARGET
