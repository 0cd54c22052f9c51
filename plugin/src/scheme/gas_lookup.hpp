// Bilinear interpolation in a table of a gas, in the logs of the density and the specific energy.
// Beyond its edges the slopes continue, so a caller must ask whether a state is in the table.
#pragma once

#include "physics/gas/gas_nodes.hpp"
#include "support/simd/real.hpp"

PRETILT_BEGIN_TARGET

// A table's constant in the precision of `Real`.
template <class Real>
PRETILT_PURE Real as_real(double value) {
  return static_cast<std::conditional_t<std::is_same_v<Real, double>, double, float>>(value);
}

template <class Real>
PRETILT_PURE Real last_node(const GasAxis& axis) {
  return as_real<Real>(static_cast<double>(axis.nodes - 1));
}

// The fractional index of a value. One that is not positive lies far below the first node.
template <class Real>
PRETILT_PURE Real gas_index(const GasAxis& axis, Real value) {
  return as_real<Real>(axis.per_octave) * log2(max(value * as_real<Real>(1 / axis.first), 1e-30F));
}

template <class Real>
PRETILT_PURE Real gas_value(const GasAxis& axis, Real index) {
  return as_real<Real>(axis.first) *
         exp2(clamp(index * as_real<Real>(1 / axis.per_octave), -125, 125));
}

// The lower node of the nearest cell. NaN gives the first.
template <class Real>
PRETILT_PURE Real lower_node(const GasAxis& axis, Real index) {
  return select(index > 0, min(floor(index), last_node<Real>(axis) - 1), 0);
}

// The table at one density.
template <class Real>
struct GasIsochore {
  PRETILT_PURE GasIsochore(const GasNodes& nodes, Real density_index)
      : table(nodes),
        index(density_index),
        row(lower_node(table.density, index) * (last_node<Real>(table.energy) + 1)),
        denser(index - lower_node(table.density, index)) {}

  PRETILT_PURE Real at_node(const float* values, Real energy_node) const {
    return interpolate_linearly<Real>(gather(values, row + energy_node),
                                      gather(values + table.energy.nodes, row + energy_node),
                                      denser);
  }
  PRETILT_PURE Real at(const float* values, Real energy_index) const {
    const Real node = lower_node(table.energy, energy_index);
    return interpolate_linearly(at_node(values, node), at_node(values + 1, node),
                                energy_index - node);
  }

  // The energy index at which values + slope * index, which must rise, equals `wanted`.
  PRETILT_PURE Real find(const float* values, Real wanted, Real slope = 0) const {
    Real node = 0;
    for (Index cells = table.energy.nodes - 1; cells > 1; cells -= cells / 2) {
      const Index half = cells / 2;
      const Real middle = node + as_real<Real>(static_cast<double>(half));
      node = select(at_node(values, middle) + slope * middle <= wanted, middle, node);
    }
    const Real low = at_node(values, node);
    return node +
           (wanted - low - slope * node) / max(at_node(values + 1, node) - low + slope, 1e-9F);
  }
  PRETILT_PURE Real find_pressure(Real pressure_per_density) const {
    const Real slope = as_real<Real>(1 / table.energy.per_octave);
    return find(table.log_pressure_ratio, slope * gas_index(table.energy, pressure_per_density),
                slope);
  }

  // The margin, in cells, lets a state on the edge pass in spite of rounding. NaN does not pass.
  PRETILT_PURE auto holds(Real energy_index) const {
    constexpr float kMargin = 1e-3F;
    return index >= -kMargin && index <= last_node<Real>(table.density) + kMargin &&
           energy_index >= -kMargin && energy_index <= last_node<Real>(table.energy) + kMargin;
  }

  const GasNodes& table;
  Real index, row, denser;
};

// In cgs, with the energy per volume.
template <class Real>
struct GasCell {
  Real energy, temperature, pressure;
  decltype(Real() < Real()) is_in_table;
};

template <class Real>
PRETILT_PURE Real value_of_log(Real log) {
  return exp2(clamp(log, -125, 125));
}

template <class Real>
PRETILT_PURE GasCell<Real> gas_from_energy(const GasNodes& table, Real density, Real energy) {
  const GasIsochore<Real> isochore(table, gas_index(table.density, density));
  const Real specific = energy / density + as_real<Real>(table.energy_offset);
  const Real index = gas_index(table.energy, specific);
  return {energy, value_of_log(isochore.at(table.log_temperature, index)),
          density * specific * value_of_log(isochore.at(table.log_pressure_ratio, index)),
          isochore.holds(index) && specific > 0};
}

template <class Real>
PRETILT_PURE GasCell<Real> gas_from_pressure(const GasNodes& table, Real density, Real pressure) {
  const GasIsochore<Real> isochore(table, gas_index(table.density, density));
  const Real index = isochore.find_pressure(pressure / density);
  return {density * (gas_value(table.energy, index) - as_real<Real>(table.energy_offset)),
          value_of_log(isochore.at(table.log_temperature, index)), pressure,
          isochore.holds(index) && pressure > 0};
}

PRETILT_END_TARGET
