// The errors that every back end gives for a gas whose numbers are valid, but make no sense.
#pragma once

#include <array>

#include "backend/inputs.hpp"

namespace pretilt {

// Some cells along the subdomain's diagonal, in cgs: T, P, the density and the electrons. A field
// that is not bound is 0.
constexpr int kUnitSamples = 16;
using FieldSamples = std::array<double, kUnitSamples>;
using GasSamples = std::array<FieldSamples, 4>;
FieldSamples sample_diagonal(const HostArray* array);

// These throw if the values betray mistaken units or types.
void check_units(const GasSamples& samples, const GasArrays& gas);
void check_units(const GasArrays& gas, const HostArray* electrons = nullptr);

// `other` is the energy or the pressure.
[[noreturn]] void refuse_gas_off_table(const GasTable& table, const HostArray& density,
                                       const HostArray& other, Index x, Index y, Index z);
[[noreturn]] void refuse_gas_without_heat(bool has_fixed_capacity, const std::string& place);

}  // namespace pretilt
