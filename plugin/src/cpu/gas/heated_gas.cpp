#include "cpu/gas/heated_gas.hpp"

#include <cmath>
#include <utility>

#include "cpu/medium/host_medium.hpp"
#include "scheme/gas_lookup.hpp"

namespace pretilt {
namespace {

// An inner step may overshoot, and the host's other heating may drain a cell. Of its start, this
// much temperature or energy always remains.
constexpr double kColdest = 1e-3;

}  // namespace

void HeatedGas::load(const Thermodynamics& thermodynamics) {
  laws_ = thermodynamics;
  has_start_ = is_prepared_ = false;
  const Box& box = domain_.grid.subdomain;
  temperature_.allocate(box);
  for (Planes* planes : {&pressure_, &capacity_, &added_, &temperature_scale_, &pressure_scale_,
                         &start_density_, &start_energy_}) {
    planes->allocate(box);
  }
  temperature_array_ = as_host_array(temperature_, "the temperature within the step");
  pressure_array_ = as_host_array(pressure_, "the pressure within the step");
  cells_.resize(temperature_.plane_size());
  for (auto* batch : {&additions_, &densities_, &starts_, &energies_, &temperatures_, &pressures_,
                      &results_, &perturbations_}) {
    batch->resize(temperature_.plane_size());
  }
  if (has_fixed_capacity()) {
    read_field(*laws_.gas.temperature, temperature_, domain_);
    read_field(*laws_.heat_capacity, capacity_, domain_);
  } else {
    read_field(*laws_.gas.pressure, pressure_, domain_);
  }
}

GasArrays HeatedGas::present(const GasArrays& arrays) const {
  return {&*temperature_array_, arrays.pressure == nullptr ? nullptr : &*pressure_array_,
          arrays.density};
}

// For an equation of state.
void HeatedGas::read_start() {
  if (std::exchange(has_start_, true)) return;
  read_field(*laws_.gas.density, start_density_, domain_);
  if (laws_.energy != nullptr) {
    read_field(*laws_.energy, start_energy_, domain_, /*is_signed=*/true);
  } else {
    read_field(*laws_.gas.temperature, temperature_, domain_);
  }
}

void HeatedGas::prepare_sound_speeds() {
  if (!has_fixed_capacity()) return read_start();
  if (laws_.gas.density == nullptr) {
    assign_planes(domain_.threads, start_density_, {});
    return assign_planes(domain_.threads, pressure_, {});
  }
  read_field(*laws_.gas.density, start_density_, domain_);
  if (laws_.gas.pressure != nullptr) return read_field(*laws_.gas.pressure, pressure_, domain_);
  // No gas has more pressure for its heat than a monatomic one.
  parallel_for(domain_.threads, pressure_.box().z, [&](Index k) {
    std::transform(capacity_.plane(k), capacity_.plane(k) + row_values(capacity_),
                   temperature_.plane(k), pressure_.plane(k), [](float capacity, float kelvin) {
                     return (kMaxGamma - 1) * capacity * kelvin;
                   });
  });
}

// Fills densities_ and starts_.
void HeatedGas::gather_start(Index layer, std::span<const Index> cells) {
  read_start();
  const float* const density = start_density_.plane(layer);
  const float* const energy = start_energy_.plane(layer);
  const bool is_known = is_prepared_ || laws_.energy != nullptr;
  for (Index i = 0; const Index cell : cells) {
    densities_[i] = density[cell];
    starts_[i++] = is_known
                       ? energy[cell]
                       : laws_.built_in->energy(temperature_.plane(layer)[cell], density[cell]);
  }
}

// From the gathered start and additions_ to temperatures_ and pressures_, for cells that hold gas.
void HeatedGas::evaluate_equation_of_state(Index layer, std::span<const Index> cells) {
  const Index count = std::ssize(cells);
  for (Index i = 0; i < count; ++i) {
    // The host's energy may have any zero.
    const double least = kColdest * starts_[i];
    energies_[i] = std::max(starts_[i] + additions_[i], least > 0 ? least : -HUGE_VAL);
  }
  for (Index i = 0; i < count && laws_.energy == nullptr; ++i) {
    temperatures_[i] = laws_.built_in->temperature(energies_[i], densities_[i]);
    pressures_[i] = laws_.built_in->other(temperatures_[i], densities_[i]);
  }
  if (laws_.energy == nullptr || count == 0) return;
  if (laws_.table != nullptr) {
    const GasNodes table = laws_.table->nodes();
    for (Index i = 0; i < count; ++i) {
      const double least =
          (kColdest - 1) * densities_[i] * table.energy_offset + kColdest * starts_[i];
      const GasCell gas =
          gas_from_energy(table, densities_[i], std::max(starts_[i] + additions_[i], least));
      std::tie(temperatures_[i], pressures_[i]) = std::pair(gas.temperature, gas.pressure);
    }
    return;
  }
  std::fill_n(temperatures_.begin(), count, NAN);
  std::fill_n(pressures_.begin(), count, NAN);
  if (const std::int32_t status =
          call_host(laws_.host.function, count, densities_.data(), energies_.data(),
                    temperatures_.data(), pressures_.data(), laws_.host.user);
      status != 0) {
    fail(PRETILT_ERROR_DATA, "the equation of state returned ", status, " in layer ", layer);
  }
  for (Index i = 0; i < count; ++i) {
    if (temperatures_[i] > 0 && pressures_[i] > 0 && temperatures_[i] + pressures_[i] < 1e38)
      continue;
    fail(PRETILT_ERROR_DATA, "the equation of state gives T = ", temperatures_[i],
         " and P = ", pressures_[i], " for the density ", densities_[i], " and the energy ",
         energies_[i], " of ", place_of(domain_.grid, added_, layer, cells[i]));
  }
}

// The equation of state need not give quite the host's own values, so only its relative changes
// are used.
void HeatedGas::prepare_to_heat() {
  is_prepared_ = true;
  if (has_fixed_capacity()) {
    read_field(*laws_.gas.temperature, temperature_scale_, domain_);
    read_field(*laws_.gas.pressure, pressure_scale_, domain_);
    return;
  }
  read_start();  // which has the temperature too, for the built-in gas
  if (laws_.energy != nullptr) read_field(*laws_.gas.temperature, temperature_, domain_);
  std::ranges::fill(additions_, 0);
  for (Index k = added_.box().z.begin; k < added_.box().z.end; ++k) {
    const float* const temperature = temperature_.plane(k);
    const float* const pressure = pressure_.plane(k);
    const float* const density = start_density_.plane(k);
    added_.fill(k, 0);
    temperature_scale_.fill(k, 0);
    if (laws_.energy == nullptr) {
      for_cells_in_plane(added_, [&](Index cell) {
        start_energy_.plane(k)[cell] =
            static_cast<float>(laws_.built_in->energy(temperature[cell], density[cell]));
      });
    }
    const std::span<const Index> cells = cells_where_positive(added_, cells_, [=](Index cell) {
      return std::min({temperature[cell], pressure[cell], density[cell]});
    });
    gather_start(k, cells);
    evaluate_equation_of_state(k, cells);
    for (Index i = 0; const Index cell : cells) {
      temperature_scale_.plane(k)[cell] = static_cast<float>(temperature[cell] / temperatures_[i]);
      pressure_scale_.plane(k)[cell] = static_cast<float>(pressure[cell] / pressures_[i]);
      ++i;
    }
  }
}

void HeatedGas::heat_at_fixed_capacity(Index layer, std::span<const double> added) const {
  for_cells_in_plane(added_, [&](Index cell) {
    const float start = temperature_scale_.plane(layer)[cell];
    const double energy = capacity_.plane(layer)[cell] * start;
    const double factor = energy > 0 ? std::max(1 + added[cell] / energy, kColdest) : 1;
    temperature_.plane(layer)[cell] = static_cast<float>(start * factor);
    pressure_.plane(layer)[cell] = static_cast<float>(pressure_scale_.plane(layer)[cell] * factor);
  });
}

void HeatedGas::heat_by_equation_of_state(Index layer, std::span<const double> added) {
  const float* const temperature_scale = temperature_scale_.plane(layer);
  const std::span<const Index> cells =
      cells_where_positive(added_, cells_, [=](Index cell) { return temperature_scale[cell]; });
  for (Index i = 0; const Index cell : cells) {
    additions_[i++] = added_.plane(layer)[cell] = static_cast<float>(added[cell]);
  }
  gather_start(layer, cells);
  evaluate_equation_of_state(layer, cells);
  for (Index i = 0; const Index cell : cells) {
    temperature_.plane(layer)[cell] =
        static_cast<float>(temperature_scale[cell] * temperatures_[i]);
    pressure_.plane(layer)[cell] =
        static_cast<float>(pressure_scale_.plane(layer)[cell] * pressures_[i]);
    ++i;
  }
}

void HeatedGas::heat(Terms added_energy) {
  const std::span<double> added = results_;
  for (Index k = added_.box().z.begin; k < added_.box().z.end; ++k) {
    evaluate_terms(added_energy, k, added);
    has_fixed_capacity() ? heat_at_fixed_capacity(k, added) : heat_by_equation_of_state(k, added);
  }
}

std::span<const double> HeatedGas::temperature_ratios(Index layer, std::span<const Index> cells,
                                                      std::span<const double> additions) {
  const Index count = std::ssize(cells);
  for (Index i = 0; i < count; ++i)
    additions_[i] = is_prepared_ ? added_.plane(layer)[cells[i]] : 0;
  gather_start(layer, cells);
  evaluate_equation_of_state(layer, cells);
  std::copy_n(temperatures_.begin(), count, results_.begin());
  for (Index i = 0; i < count; ++i) additions_[i] += additions[i];
  evaluate_equation_of_state(layer, cells);
  for (Index i = 0; i < count; ++i) results_[i] = temperatures_[i] / results_[i];
  return std::span(results_).first(count);
}

std::span<const double> HeatedGas::thermal_energies(Index layer, std::span<const Index> cells) {
  const Index count = std::ssize(cells);
  const auto min_energy = min_thermal_energies(layer);
  for (Index i = 0; i < count; ++i) {
    results_[i] = min_energy(cells[i]);
    if (results_[i] > 0) continue;
    fail(PRETILT_ERROR_DATA, "the gas radiates, but its ",
         has_fixed_capacity() ? "heat capacity or temperature" : "pressure", " is zero at ",
         place_of(domain_.grid, added_, layer, cells[i]));
  }
  if (!has_fixed_capacity() && count > 0) {
    for (Index i = 0; i < count; ++i) perturbations_[i] = 0.01 * pressure_.plane(layer)[cells[i]];
    const std::span<const double> ratios = temperature_ratios(layer, cells, perturbations_);
    for (Index i = 0; i < count; ++i) {
      results_[i] = std::max<double>(perturbations_[i] / std::max(ratios[i] - 1, 1e-12),
                                     min_energy(cells[i]));
    }
  }
  return std::span(results_).first(count);
}

}  // namespace pretilt
