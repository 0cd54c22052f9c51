#include "cpu/gas/heated_gas.hpp"

#include <cmath>
#include <utility>

#include "backend/gas_checks.hpp"
#include "cpu/medium/host_medium.hpp"

namespace pretilt {

void HeatedGas::load(const Thermodynamics& thermodynamics, Field* copy) {
  laws_ = thermodynamics;
  is_prepared_ = false;
  const Box& box = domain_.grid.subdomain;
  own_temperature_.allocate(box);
  for (Planes* planes : {&pressure_, &density_, &capacity_, &start_energy_, &added_,
                         &temperature_scale_, &pressure_scale_}) {
    planes->allocate(box);
  }
  keep_temperature_in(copy != nullptr ? *copy : own_temperature_);
  pressure_array_ = as_host_array(pressure_, "the pressure within the step");
  density_array_ = as_host_array(density_, "the density");
  const auto& [temperature, pressure, density] = laws_.gas;
  read_fields({{temperature, *temperature_},
               {pressure, pressure_},
               {density, density_},
               {laws_.heat_capacity, capacity_},
               {laws_.energy, start_energy_, /*is_signed=*/true}},
              domain_);
  if (density == nullptr) {
    for (const Planes* planes : {&density_, &pressure_})
      assign_planes(domain_.threads, *planes, {});
  } else if (pressure == nullptr) {
    // No gas has more pressure for its heat than a monatomic one.
    parallel_for(domain_.threads, box.z, [&](Index k) {
      std::transform(capacity_.plane(k), capacity_.plane(k) + row_values(capacity_),
                     temperature_->plane(k), pressure_.plane(k), [](float capacity, float kelvin) {
                       return (kMaxGamma - 1) * capacity * kelvin;
                     });
    });
  }
}

void HeatedGas::keep_temperature_in(const Field& field) {
  temperature_ = &planes_of(field);
  temperature_array_ = as_host_array(*temperature_, "the temperature within the step");
}

GasArrays HeatedGas::present(const GasArrays& arrays) const {
  return {&*temperature_array_, arrays.pressure == nullptr ? nullptr : &*pressure_array_,
          arrays.density == nullptr ? nullptr : &*density_array_};
}

GasRows HeatedGas::rows_of(const Strip& strip) const {
  const auto in = [&](const Planes& planes) {
    return planes.at(planes.box().x.begin, strip.rows.begin, strip.layer);
  };
  return {in(*temperature_), in(pressure_), in(density_),
          has_fixed_capacity() ? in(capacity_) : nullptr};
}

template <class Work>
void HeatedGas::for_each_strip(const Work& work) const {
  const Box& box = domain_.grid.subdomain;
  parallel_for_may_throw(threads(), Strip::numbers_in(box.y, box.z),
                         [&](Index job) { work(Strip::numbered(job, box.y, box.z)); });
}

// NOLINTBEGIN(cppcoreguidelines-pro-type-member-init): a batch is filled as far as it has cells

PerCell<HeatedCell> HeatedGas::ask_host(Index layer, Cells cells,
                                        const PerCell<double>& energies) const {
  const Index count = std::ssize(cells);
  PerCell<double> densities;
  PerCell<double> temperatures;
  PerCell<double> pressures;
  for (Index i = 0; i < count; ++i) densities[i] = density_.plane(layer)[cells[i]];
  std::fill_n(temperatures.begin(), count, NAN);
  std::fill_n(pressures.begin(), count, NAN);
  if (const std::int32_t status =
          call_host(laws_.host.function, count, densities.data(), energies.data(),
                    temperatures.data(), pressures.data(), laws_.host.user);
      status != 0) {
    fail(PRETILT_ERROR_DATA, "the equation of state returned ", status, " in layer ", layer);
  }
  PerCell<HeatedCell> found;
  for (Index i = 0; i < count; ++i) {
    found[i] = {temperatures[i], pressures[i]};
    if (temperatures[i] > 0 && pressures[i] > 0 && temperatures[i] + pressures[i] < 1e38) continue;
    fail(PRETILT_ERROR_DATA, "the equation of state gives T = ", temperatures[i],
         " and P = ", pressures[i], " for the density ", densities[i], " and the energy ",
         energies[i], " of ", place_of(domain_.grid, added_, layer, cells[i]));
  }
  return found;
}

// Calls use(i, the state of cells[i] once added(i) is added to the host's energy), for cells that
// hold gas.
template <class Added, class Use>
void HeatedGas::evaluate(Index layer, Cells cells, const Added& added, const Use& use) const {
  const Index count = std::ssize(cells);
  const float* const kelvin = temperature_->plane(layer);
  const float* const density = density_.plane(layer);
  const float* const start = start_energy_.plane(layer);
  if (laws_.energy == nullptr) {
    const GasLawNodes law = laws_.built_in->nodes();
    for (Index i = 0; const Index cell : cells) {
      const double energy = is_prepared_ ? start[cell] : law.energy(kelvin[cell], density[cell]);
      use(i, heated_cell(law, density[cell], energy, added(i), kelvin[cell]));
      ++i;
    }
  } else if (laws_.table != nullptr) {
    const GasNodes table = laws_.table->nodes();
    for (Index i = 0; i < count; ++i)
      use(i, heated_cell(table, density[cells[i]], start[cells[i]], added(i)));
  } else {
    PerCell<double> energies{};
    for (Index i = 0; i < count; ++i) energies[i] = heated_energy(start[cells[i]], added(i));
    const PerCell<HeatedCell> found = ask_host(layer, cells, energies);
    for (Index i = 0; i < count; ++i) use(i, found[i]);
  }
}

// The equation of state need not give quite the host's own values, so only its relative changes
// are used.
void HeatedGas::prepare_to_heat() {
  is_prepared_ = true;
  assign_planes(domain_.threads, own_temperature_, {{1, temperature_}});
  keep_temperature_in(own_temperature_);
  if (has_fixed_capacity()) {
    assign_planes(domain_.threads, temperature_scale_, {{1, temperature_}});
    return assign_planes(domain_.threads, pressure_scale_, {{1, &pressure_}});
  }
  for_each_strip([&](const Strip& strip) {
    const Index k = strip.layer;
    const float* const temperature = temperature_->plane(k);
    const float* const pressure = pressure_.plane(k);
    const float* const density = density_.plane(k);
    added_.fill(strip.rows, k, 0);
    temperature_scale_.fill(strip.rows, k, 0);
    if (laws_.energy == nullptr) {
      for_cells_in(added_, strip.rows, [&, law = laws_.built_in->nodes()](Index cell) {
        start_energy_.plane(k)[cell] =
            static_cast<float>(law.energy(temperature[cell], density[cell]));
      });
    }
    const auto has_gas = [=](Index cell) {
      return std::min({temperature[cell], pressure[cell], density[cell]});
    };
    for_batches_where_positive(added_, strip.rows, has_gas, [&](Cells cells) {
      const auto keep_scales = [&](Index i, const HeatedCell& start) {
        const Index cell = cells[i];
        temperature_scale_.plane(k)[cell] =
            static_cast<float>(temperature[cell] / start.temperature);
        pressure_scale_.plane(k)[cell] = static_cast<float>(pressure[cell] / start.pressure);
      };
      evaluate(
          k, cells, [](Index) { return 0.0; }, keep_scales);
    });
  });
}

void HeatedGas::heat(Terms added_energy) {
  for_each_strip([&](const Strip& strip) {
    const Index k = strip.layer;
    float* const added = added_.plane(k);
    const float* const temperature_scale = temperature_scale_.plane(k);
    const auto scale = [&](Index cell, const HeatedCell& by) {
      temperature_->plane(k)[cell] = static_cast<float>(temperature_scale[cell] * by.temperature);
      pressure_.plane(k)[cell] = static_cast<float>(pressure_scale_.plane(k)[cell] * by.pressure);
    };
    evaluate_terms(added_energy, strip, added_);
    if (has_fixed_capacity()) {
      return for_cells_in(added_, strip.rows, [&](Index cell) {
        const double factor =
            heating_factor(added[cell], capacity_.plane(k)[cell] * temperature_scale[cell]);
        scale(cell, {factor, factor});
      });
    }
    const auto has_gas = [=](Index cell) { return temperature_scale[cell]; };
    for_batches_where_positive(added_, strip.rows, has_gas, [&](Cells cells) {
      evaluate(
          k, cells, [&](Index i) { return added[cells[i]]; },
          [&](Index i, const HeatedCell& gas) { scale(cells[i], gas); });
    });
  });
}

PerCell<double> HeatedGas::temperature_ratios(Index layer, Cells cells,
                                              const PerCell<double>& additions) const {
  const auto so_far = [&](Index i) { return is_prepared_ ? added_.plane(layer)[cells[i]] : 0.0; };
  PerCell<double> ratios;
  if (laws_.table != nullptr) {
    const GasNodes table = laws_.table->nodes();
    for (Index i = 0; i < std::ssize(cells); ++i) {
      ratios[i] = temperature_ratio(table, density_.plane(layer)[cells[i]],
                                    start_energy_.plane(layer)[cells[i]], so_far(i), additions[i]);
    }
    return ratios;
  }
  if (laws_.energy == nullptr && !is_prepared_) {  // that energy was found from this temperature
    for (Index i = 0; const Index cell : cells) ratios[i++] = temperature_->plane(layer)[cell];
  } else {
    evaluate(layer, cells, so_far,
             [&](Index i, const HeatedCell& gas) { ratios[i] = gas.temperature; });
  }
  evaluate(
      layer, cells, [&](Index i) { return so_far(i) + additions[i]; },
      [&](Index i, const HeatedCell& gas) { ratios[i] = gas.temperature / ratios[i]; });
  return ratios;
}

PerCell<double> HeatedGas::thermal_energies(Index layer, Cells cells) const {
  const Index count = std::ssize(cells);
  const auto min_energy = min_thermal_energies(layer);
  PerCell<double> energies{};
  for (Index i = 0; i < count; ++i) {
    energies[i] = min_energy(cells[i]);
    if (!(energies[i] > 0))
      refuse_gas_without_heat(has_fixed_capacity(),
                              place_of(domain_.grid, added_, layer, cells[i]));
  }
  if (has_fixed_capacity()) return energies;
  PerCell<double> probes{};
  for (Index i = 0; i < count; ++i) probes[i] = kEnergyProbe * energies[i];
  const PerCell<double> ratios = temperature_ratios(layer, cells, probes);
  for (Index i = 0; i < count; ++i)
    energies[i] = thermal_energy_from(probes[i], ratios[i], energies[i]);
  return energies;
}

// NOLINTEND(cppcoreguidelines-pro-type-member-init)

}  // namespace pretilt
