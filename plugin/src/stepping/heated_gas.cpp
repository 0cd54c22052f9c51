#include "stepping/heated_gas.hpp"

#include <cmath>

namespace pretilt {
namespace {

// An inner step may overshoot, and the host's other heating may drain a cell. Of its start, this
// much temperature or energy always remains.
constexpr double kColdest = 1e-3;

HostArray as_array(const Planes& planes, const char* name) {
  constexpr Index kBytes = sizeof(float);
  const pretilt_array array{sizeof array,
                            planes.plane(planes.box().z.begin),
                            PRETILT_FLOAT32,
                            kBytes,
                            kBytes * planes.pitch(),
                            kBytes * planes.plane_size(),
                            1};
  return {&array, planes.box(), name, /*is_output=*/false};
}

}  // namespace

std::string place_of(const Planes& planes, Index layer, Index cell) {
  return concat("cell (x, y, z) = (", planes.box().x.begin + cell % planes.pitch(), ", ",
                planes.box().y.begin + cell / planes.pitch(), ", ", layer, ")");
}

void HeatedGas::begin(const Thermodynamics& thermodynamics) {
  laws_ = thermodynamics;
  is_heated_ = false;
  const Box& block = domain_.grid.block;
  for (Planes* planes :
       {&temperature_, &pressure_, &capacity_, &gain_, &temperature_scale_, &pressure_scale_}) {
    planes->allocate(block);
  }
  temperature_array_ = as_array(temperature_, "the temperature within the step");
  pressure_array_ = as_array(pressure_, "the pressure within the step");
  cells_.reserve(temperature_.plane_size());
  for (auto* batch : {&gains_, &densities_, &energies_, &temperatures_, &pressures_, &contents_}) {
    batch->resize(temperature_.plane_size());
  }
  read_field(*laws_.gas.temperature, temperature_, domain_);
  if (laws_.heat_capacity != nullptr) {
    read_field(*laws_.heat_capacity, capacity_, domain_);
  } else {
    read_field(*laws_.gas.pressure, pressure_, domain_);
  }
}

GasArrays HeatedGas::present(const GasArrays& given) const {
  return {&*temperature_array_, given.pressure == nullptr ? nullptr : &*pressure_array_,
          given.density};
}

double HeatedGas::value_of(const HostArray& field, Index layer, Index cell) const {
  const Box& block = domain_.grid.block;
  const auto place = static_cast<std::uint64_t>(cell);
  const auto pitch = static_cast<std::uint64_t>(gain_.pitch());
  return field.value(block.x.begin + static_cast<Index>(place % pitch),
                     block.y.begin + static_cast<Index>(place / pitch), layer);
}

// From gains_ to temperatures_ and pressures_, for cells that hold gas.
void HeatedGas::evaluate_law(Index layer, std::span<const Index> cells) {
  const Index count = std::ssize(cells);
  for (Index i = 0; i < count; ++i) {
    const double density = densities_[i] = value_of(*laws_.gas.density, layer, cells[i]);
    const double start =
        laws_.energy != nullptr
            ? value_of(*laws_.energy, layer, cells[i])
            : laws_.built_in->energy(value_of(*laws_.gas.temperature, layer, cells[i]), density);
    if (!std::isfinite(start)) laws_.energy->check_values(1e300, -1e300);
    // The host's energy may have any zero.
    energies_[i] = start > 0 ? std::max(start + gains_[i], kColdest * start) : start + gains_[i];
    if (laws_.energy != nullptr) continue;
    temperatures_[i] = laws_.built_in->temperature(energies_[i], density);
    pressures_[i] = laws_.built_in->other(temperatures_[i], density);
  }
  if (laws_.energy == nullptr || count == 0) return;
  std::fill_n(temperatures_.begin(), count, NAN);
  std::fill_n(pressures_.begin(), count, NAN);
  if (const std::int32_t status =
          laws_.host.function(count, densities_.data(), energies_.data(), temperatures_.data(),
                              pressures_.data(), laws_.host.user);
      status != 0) {
    fail(PRETILT_ERROR_DATA, "the equation of state returned ", status, " in layer ", layer);
  }
  for (Index i = 0; i < count; ++i) {
    if (temperatures_[i] > 0 && pressures_[i] > 0 && temperatures_[i] + pressures_[i] < 1e38)
      continue;
    fail(PRETILT_ERROR_DATA, "the equation of state gives T = ", temperatures_[i],
         " and P = ", pressures_[i], " for the density ", densities_[i], " and the energy ",
         energies_[i], " of ", place_of(gain_, layer, cells[i]));
  }
}

// The law need not give quite the host's own values, so only its relative changes are used.
void HeatedGas::find_scales() {
  if (laws_.heat_capacity != nullptr) {
    read_field(*laws_.gas.temperature, temperature_scale_, domain_);
    read_field(*laws_.gas.pressure, pressure_scale_, domain_);
    return;
  }
  for (Index k = gain_.box().z.begin; k < gain_.box().z.end; ++k) {
    cells_.clear();
    temperature_scale_.fill(k, 0);
    for_block_cells(gain_, [&](Index cell) {
      if (temperature_.plane(k)[cell] > 0 && pressure_.plane(k)[cell] > 0 &&
          value_of(*laws_.gas.density, k, cell) > 0) {
        cells_.push_back(cell);
      }
    });
    std::ranges::fill(gains_, 0);
    evaluate_law(k, cells_);
    for (Index i = 0; const Index cell : cells_) {
      temperature_scale_.plane(k)[cell] =
          static_cast<float>(temperature_.plane(k)[cell] / temperatures_[i]);
      pressure_scale_.plane(k)[cell] = static_cast<float>(pressure_.plane(k)[cell] / pressures_[i]);
      ++i;
    }
  }
}

void HeatedGas::heat(const Gain& gain) {
  const bool keeps_capacity = laws_.heat_capacity != nullptr;
  if (!is_heated_) find_scales();
  is_heated_ = true;
  for (Index k = gain_.box().z.begin; k < gain_.box().z.end; ++k) {
    float* const temperature = temperature_.plane(k);
    float* const pressure = pressure_.plane(k);
    const std::span<double> gained = contents_;
    gain(k, gained);
    cells_.clear();
    for_block_cells(gain_, [&](Index cell) {
      if (keeps_capacity) {
        const float start = temperature_scale_.plane(k)[cell];
        const double content = capacity_.plane(k)[cell] * start;
        const double factor = content > 0 ? std::max(1 + gained[cell] / content, kColdest) : 1;
        temperature[cell] = static_cast<float>(start * factor);
        pressure[cell] = static_cast<float>(pressure_scale_.plane(k)[cell] * factor);
      } else if (temperature_scale_.plane(k)[cell] > 0) {
        gains_[cells_.size()] = gain_.plane(k)[cell] = static_cast<float>(gained[cell]);
        cells_.push_back(cell);
      }
    });
    evaluate_law(k, cells_);
    for (Index i = 0; const Index cell : cells_) {
      temperature[cell] = static_cast<float>(temperature_scale_.plane(k)[cell] * temperatures_[i]);
      pressure[cell] = static_cast<float>(pressure_scale_.plane(k)[cell] * pressures_[i]);
      ++i;
    }
  }
}

std::span<const double> HeatedGas::contents(Index layer, std::span<const Index> cells) {
  const Index count = std::ssize(cells);
  for (Index i = 0; i < count; ++i) {
    contents_[i] = least_content(layer, cells[i]);
    if (contents_[i] > 0) continue;
    fail(PRETILT_ERROR_DATA, "the gas radiates, but its ",
         laws_.heat_capacity != nullptr ? "heat capacity or temperature" : "pressure",
         " is zero at ", place_of(gain_, layer, cells[i]));
  }
  if (laws_.heat_capacity == nullptr) {
    const auto nudge = [&](Index i) { return 0.01 * pressure_.plane(layer)[cells[i]]; };
    for (Index i = 0; i < count; ++i) gains_[i] = is_heated_ ? gain_.plane(layer)[cells[i]] : 0;
    evaluate_law(layer, cells);
    std::copy_n(temperatures_.begin(), count, contents_.begin());
    for (Index i = 0; i < count; ++i) gains_[i] += nudge(i);
    evaluate_law(layer, cells);
    for (Index i = 0; i < count; ++i) {
      const double rise = std::max(temperatures_[i] / contents_[i] - 1, 1e-12);
      contents_[i] = std::max<double>(nudge(i) / rise, least_content(layer, cells[i]));
    }
  }
  return std::span(contents_).first(count);
}

}  // namespace pretilt
