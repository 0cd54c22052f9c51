// What is done with one cell's relaxation rate, besides filtering.
#pragma once

#include "support/base/index.hpp"
#include "support/simd/real.hpp"

PRETILT_BEGIN_TARGET

// For "damp_thin_gas": the part of its rate for which a cell counts. Below a hundredth of the
// highest wave number, its extinction hardly changes the radiation that passes it.
PRETILT_PURE float undamped_fraction(float extinction, float wave_number) {
  return min(extinction * (100 / wave_number), 1.0F);
}

// See RateOps::make_perturbation. `cell` counts through the whole box, and seeds the generator of
// Park & Miller (1988) with the multiplier 48271.
PRETILT_PURE double perturbation(double thermal_energy, double rate, Index cell) {
  constexpr Index kModulus = 2147483647;
  const auto next = [](Index seed) { return max(seed % kModulus, 1) * 48271 % kModulus; };
  // Two generators with consecutive seeds would still be correlated.
  const Index first = next(cell + 1);
  const Index drawn = next(first ^ (next(first) >> 11));
  return thermal_energy * sqrt(sqrt(rate)) * (2 * static_cast<double>(drawn) / (kModulus - 1) - 1);
}

PRETILT_END_TARGET
