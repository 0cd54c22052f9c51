// A table of a gas as plain numbers and pointers, which a device can hold too.
#pragma once

#include "support/base/index.hpp"

namespace pretilt {

// Nodes that are evenly spaced in the logarithm.
struct GasAxis {
  double first;       // cgs
  double per_octave;  // cells
  Index nodes;
};

// The axes are the density and the specific energy, epsilon = e / rho + energy_offset.
struct GasNodes {
  GasAxis density, energy;
  double energy_offset;  // erg/g
  // Each is indexed [density][energy].
  const float* log_temperature;     // log2
  const float* log_pressure_ratio;  // log2 of P / (rho epsilon)
  const float* entropy;             // erg/g/K; null if it is not known
};

}  // namespace pretilt
