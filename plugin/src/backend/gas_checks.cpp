#include "backend/gas_checks.hpp"

#include "support/base/constants.hpp"
#include "support/base/error.hpp"

namespace pretilt {

// Mistaken units and types leave valid numbers, but betray themselves in the mean molecular
// weight that the ideal gas law gives. A few cells along the subdomain's diagonal are enough.
void check_units(const GasSamples& samples, const GasArrays& gas) {
  Index like_si = 0;
  Index like_float32 = 0;
  Index overcharged = 0;
  Index like_logarithms = 0;
  const auto& [temperature, pressure, density, electrons] = samples;
  for (Index i = 0; i < kUnitSamples; ++i) {
    const double weight =
        density[i] * temperature[i] * cgs::kBoltzmann / (cgs::kAtomicMass * pressure[i]);
    if (weight > 4e3 && weight < 3e4) ++like_si;
    if (electrons[i] * cgs::kAtomicMass > 2 * density[i]) ++overcharged;
    if (electrons[i] > 0 && electrons[i] < 100 && density[i] > 1e-18) ++like_logarithms;
    if (density[i] > 0 && density[i] < 1e-36) ++like_float32;
  }
  const char* const escape = ". If the values are meant, set the option \"check_units\" to false";
  if (like_si == kUnitSamples) {
    fail(PRETILT_ERROR_DATA,
         "pressure and density give a mean molecular weight near 1e4, as SI values declared as cgs "
         "do; set pretilt_array.unit to 10 for Pa and to 1e-3 for kg/m^3",
         escape);
  }
  if (overcharged > kUnitSamples / 2) {
    fail(PRETILT_ERROR_DATA,
         "the electron density is more than fully ionised gas can have; it must be in 1/cm^3, so "
         "set its unit to 1e-6 for 1/m^3",
         escape);
  }
  if (like_logarithms > kUnitSamples / 2) {
    fail(PRETILT_ERROR_DATA, "the electron density is below 100 in a cm^3; is it a logarithm",
         escape);
  }
  if (like_float32 == kUnitSamples) {
    fail(PRETILT_ERROR_DATA, gas.density->name(),
         " is below 1e-36 throughout; is this a float32 array declared as float64", escape);
  }
}

FieldSamples sample_diagonal(const HostArray* array) {
  FieldSamples samples{};
  for (Index i = 0; array != nullptr && i < kUnitSamples; ++i) {
    const Box& box = array->cells();
    const auto along = [&](Range axis) { return axis.begin + axis.size() * i / kUnitSamples; };
    samples[i] = array->value(along(box.x), along(box.y), along(box.z));
  }
  return samples;
}

void check_units(const GasArrays& gas, const HostArray* electrons) {
  check_units({sample_diagonal(gas.temperature), sample_diagonal(gas.pressure),
               sample_diagonal(gas.density), sample_diagonal(electrons)},
              gas);
}

void refuse_gas_off_table(const GasTable& table, const HostArray& density, const HostArray& other,
                          Index x, Index y, Index z) {
  fail(PRETILT_ERROR_DATA, "no gas has the density ", density.value(x, y, z), " and the ",
       other.name(), " ", other.value(x, y, z), " at ", cell_name(/*is_turned=*/false, x, y, z),
       "; ", table.coverage());
}

void refuse_gas_without_heat(bool has_fixed_capacity, const std::string& place) {
  fail(PRETILT_ERROR_DATA, "the gas radiates, but its ",
       has_fixed_capacity ? "heat capacity or temperature" : "pressure", " is zero at ", place);
}

}  // namespace pretilt
