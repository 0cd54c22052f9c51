// The gas while it gains and loses energy at fixed density.
#pragma once

#include "device/kernels/field_kernels.hpp"
#include "physics/opacity/gas_law_nodes.hpp"
#include "scheme/heated_gas.hpp"

namespace pretilt::device {

struct GasView {
  // The host's. The first of the heat capacity, the energy with the table, and the built-in law
  // that is given says how the gas responds.
  ArrayView temperature, pressure, density, capacity, energy;
  GasNodes table;
  GasLawNodes law;
  // These are null until the gas is heated.
  FieldView heated_temperature, heated_pressure, added;
};

// One cell of it.
class GasInCell {
 public:
  PRETILT_PURE GasInCell(const GasView& gas, int i, int j, int n)
      : gas_(gas), i_(i), j_(j), n_(n) {}

  PRETILT_PURE bool has_fixed_capacity() const { return static_cast<bool>(gas_.capacity); }
  PRETILT_PURE float of(const ArrayView& array) const { return array ? array(i_, j_, n_) : 0; }
  PRETILT_PURE float temperature() const {
    return gas_.added ? gas_.heated_temperature(i_, j_, n_) : of(gas_.temperature);
  }
  PRETILT_PURE float pressure() const {
    return gas_.added ? gas_.heated_pressure(i_, j_, n_) : of(gas_.pressure);
  }

  // A lower bound on c_V T, which needs no equation of state.
  PRETILT_PURE float min_thermal_energy() const {
    return has_fixed_capacity() ? of(gas_.capacity) * temperature() : pressure();
  }
  PRETILT_PURE double thermal_energy() const {
    if (has_fixed_capacity()) return min_thermal_energy();
    const double probe = kEnergyProbe * pressure();
    return thermal_energy_from(probe, temperature_ratio(probe), pressure());
  }
  PRETILT_PURE float squared_sound_speed() const {
    if (!gas_.density) return 0;
    return max_squared_sound_speed(
        gas_.pressure ? pressure() : (kMaxGamma - 1) * min_thermal_energy(), of(gas_.density));
  }

  // The next two need an equation of state. The first is from the host's state.
  PRETILT_PURE HeatedCell heated_by(double addition) const {
    const double density = of(gas_.density);
    return gas_.energy
               ? heated_cell(gas_.table, density, of(gas_.energy), addition)
               : heated_cell(gas_.law, density, gas_.law.energy(of(gas_.temperature), density),
                             addition, of(gas_.temperature));
  }
  PRETILT_PURE double temperature_ratio(double further) const {
    const double so_far = gas_.added ? gas_.added(i_, j_, n_) : 0;
    if (gas_.energy) {
      return pretilt::temperature_ratio(gas_.table, of(gas_.density), of(gas_.energy), so_far,
                                        further);
    }
    return heated_by(so_far + further).temperature / heated_by(so_far).temperature;
  }

 private:
  const GasView& gas_;
  const int i_, j_, n_;
};

// Each array may be null. The energy may have any zero.
struct CheckGas {
  GasView gas;
  Fault fault;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const GasInCell cell(gas, i, j, n);
    const auto is_sound = [](float value) { return is_valid(value, LoadField::kLargestField); };
    if (!is_sound(cell.of(gas.temperature)) || !is_sound(cell.of(gas.pressure)) ||
        !is_sound(cell.of(gas.density)) || !is_sound(cell.of(gas.capacity)) ||
        !is_sound(abs(cell.of(gas.energy)))) {
      fault.report(i, j, n);
    }
  }
};

// The equation of state need not give quite the host's own values, so only its relative changes
// are used.
struct HeatGas {
  GasView gas;
  LinearCombination added;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const GasInCell cell(gas, i, j, n);
    const double kelvin = cell.of(gas.temperature);
    const double pressure = cell.of(gas.pressure);
    const auto addition = added.at<double>(i, j, n);
    HeatedCell factors{1, 1};
    const bool has_gas = min(min(kelvin, pressure), cell.of(gas.density)) > 0;
    if (cell.has_fixed_capacity()) {
      factors.temperature = factors.pressure =
          heating_factor(addition, cell.of(gas.capacity) * kelvin);
    } else if (has_gas) {
      const HeatedCell start = cell.heated_by(0);
      const HeatedCell end = cell.heated_by(static_cast<float>(addition));
      factors = {end.temperature / start.temperature, end.pressure / start.pressure};
    }
    gas.added(i, j, n) = has_gas ? static_cast<float>(addition) : 0;
    gas.heated_temperature(i, j, n) = static_cast<float>(kelvin * factors.temperature);
    gas.heated_pressure(i, j, n) = static_cast<float>(pressure * factors.pressure);
  }
};

}  // namespace pretilt::device
