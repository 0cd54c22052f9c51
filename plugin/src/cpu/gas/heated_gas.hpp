#pragma once

#include "cpu/fields.hpp"
#include "scheme/heated_gas.hpp"

namespace pretilt {

// The subdomain's gas while it gains and loses energy. A cell is its place in a plane of any field
// on the subdomain. Invalid values throw, on this rank alone.
class HeatedGas final : public GasOps {
 public:
  explicit HeatedGas(const CpuDomain& domain) : domain_(domain) {}

  void load(const Thermodynamics& thermodynamics) override;
  void prepare_to_heat() override;
  void heat(Terms added_energy) override;
  const Field& temperature() override { return temperature_; }

  // The same arrays, with the present state in place of the host's.
  GasArrays present(const GasArrays& arrays) const;

  // Reads what the next function needs.
  void prepare_sound_speeds();
  // By cell, a bound on the square of the adiabatic speed of sound, in cm^2/s^2. It is 0 without a
  // density.
  auto squared_sound_speeds(Index layer) const {
    return [pressure = pressure_.plane(layer), density = start_density_.plane(layer)](Index cell) {
      return max_squared_sound_speed(pressure[cell], density[cell]);
    };
  }

  // By cell, a lower bound on the thermal energy c_V T in erg/cm^3, which needs no equation of
  // state. Without a heat capacity, that is the pressure.
  auto min_thermal_energies(Index layer) const {
    // One formula serves both cases, since a branch keeps loops from being vectorised.
    const bool is_given = has_fixed_capacity();
    const float* const first = (is_given ? capacity_ : pressure_).plane(layer);
    const float* const second = is_given ? temperature_.plane(layer) : first;
    const float slope = is_given ? 1 : 0;
    return [=](Index cell) { return first[cell] * (1 - slope + slope * second[cell]); };
  }
  // The results of these two last until either is called again. The first is c_V T itself.
  std::span<const double> thermal_energies(Index layer, std::span<const Index> cells);
  // Without a fixed heat capacity: the factors by which further additions, in erg/cm^3, would
  // change the cells' temperatures.
  std::span<const double> temperature_ratios(Index layer, std::span<const Index> cells,
                                             std::span<const double> additions);
  bool has_fixed_capacity() const { return laws_.heat_capacity != nullptr; }

 private:
  void read_start();
  void heat_at_fixed_capacity(Index layer, std::span<const double> added) const;
  void heat_by_equation_of_state(Index layer, std::span<const double> added);
  void gather_start(Index layer, std::span<const Index> cells);
  void evaluate_equation_of_state(Index layer, std::span<const Index> cells);

  const CpuDomain& domain_;
  Thermodynamics laws_;
  CpuField temperature_;
  Planes pressure_, capacity_;
  std::optional<HostArray> temperature_array_, pressure_array_;
  // The energy added so far, and the host's T and P over those of the equation of state before any
  // was added. With a heat capacity there is no such equation, and the scales are the host's
  // values.
  Planes added_, temperature_scale_, pressure_scale_;
  Planes start_density_, start_energy_;  // the built-in gas's energy is worked out when needed
  // Whether read_start and prepare_to_heat have run since `load`. A step of one sweep skips the
  // second, so it asks the equation of state about its stiff cells alone.
  bool has_start_ = false, is_prepared_ = false;
  // A batch of cells for the equation of state.
  std::vector<Index> cells_;
  std::vector<double> additions_, densities_, starts_, energies_, temperatures_, pressures_,
      results_, perturbations_;
};

}  // namespace pretilt
