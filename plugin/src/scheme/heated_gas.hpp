// One cell of gas that gains or loses energy at fixed density. Energies are in erg/cm^3.
#pragma once

#include <limits>

#include "physics/opacity/gas_law_nodes.hpp"
#include "scheme/gas_lookup.hpp"
#include "support/base/constants.hpp"

PRETILT_BEGIN_TARGET

constexpr float kMaxGamma = 5.0F / 3;
// An inner step may overshoot, and the host's other heating may drain a cell. Of its start, this
// much temperature or energy always remains.
constexpr double kColdest = 1e-3;
// c_V T is measured by adding this fraction of the pressure to the energy.
constexpr double kEnergyProbe = 0.01;

// P = rho k T / (mu m_u) = (gamma - 1) e.
struct IdealGasFactors {
  float to_pressure, to_temperature, to_capacity;

  // The host gives the energy, or else the pressure.
  static IdealGasFactors of(double gamma, double molecular_weight, bool is_energy_given) {
    const double per_mass = cgs::kBoltzmann / (molecular_weight * cgs::kAtomicMass);
    return {static_cast<float>(is_energy_given ? gamma - 1 : 1), static_cast<float>(1 / per_mass),
            static_cast<float>(per_mass / (gamma - 1))};
  }
  PRETILT_PURE float temperature(float density, float pressure) const {
    return to_temperature * pressure / (density + std::numeric_limits<float>::min());
  }
};

// A bound on the square of the adiabatic speed of sound, in cm^2/s^2.
template <class Real>
PRETILT_PURE Real max_squared_sound_speed(Real pressure, Real density) {
  return kMaxGamma * pressure / (density + std::numeric_limits<float>::min());
}

// On T and P, at a constant heat capacity.
PRETILT_PURE double heating_factor(double added, double thermal_energy) {
  return thermal_energy > 0 ? max(1 + added / thermal_energy, +kColdest) : 1;
}

// The host's energy may have any zero.
PRETILT_PURE double heated_energy(double start, double added) {
  return start > 0 ? max(start + added, kColdest * start) : start + added;
}

struct HeatedCell {
  double temperature, pressure;
};

// It is quickest if the result lies close to the temperature `near`.
PRETILT_PURE HeatedCell heated_cell(const GasLawNodes& law, double density, double start,
                                    double added, double near) {
  const double temperature = law.temperature(heated_energy(start, added), density, near);
  return {temperature, law.other(temperature, density)};
}

PRETILT_PURE double heated_energy(const GasNodes& table, double density, double start,
                                  double added) {
  return max(start + added, (kColdest - 1) * density * table.energy_offset + kColdest * start);
}

PRETILT_PURE HeatedCell heated_cell(const GasNodes& table, double density, double start,
                                    double added) {
  const GasCell<double> gas =
      gas_from_energy(table, density, heated_energy(table, density, start, added));
  return {gas.temperature, gas.pressure};
}

// The ratio of the temperatures of two such cells, at half the cost of finding them.
PRETILT_PURE double temperature_ratio(const GasNodes& table, double density, double start,
                                      double added, double further) {
  const GasIsochore<double> isochore(table, gas_index(table.density, density));
  const auto log_after = [&](double addition) PRETILT_LAMBDA {
    const double specific =
        heated_energy(table, density, start, addition) / density + table.energy_offset;
    return clamp(isochore.at(table.log_temperature, gas_index(table.energy, specific)), -125, 125);
  };
  return exp2(log_after(added + further) - log_after(added));
}

// c_V T, from the factor by which the probe has raised T. It is at least the pressure, since a
// monatomic gas has 3/2 of that and any other gas more.
PRETILT_PURE double thermal_energy_from(double probe, double temperature_ratio, double pressure) {
  return max(probe / max(temperature_ratio - 1, 1e-12), pressure);
}

PRETILT_END_TARGET
