// Convection by the local mixing-length theory.
#pragma once

#include "api/gas/gas_states.hpp"

namespace pretilt {

// In cgs. The mixing length is in pressure scale heights.
struct StarParameters {
  double teff, gravity, mixing_length;

  double flux() const { return cgs::kStefanBoltzmann * teff * teff * teff * teff; }
};

// Gradients are dln(T) / dln(P).
struct Convection {
  double gradient;
  double flux;      // over the star's
  double velocity;  // cm/s
};

// Radiation carries the whole flux at the gradient `radiative`, and loses all of it for each
// `diffusive` by which the gradient is less. The two are equal in deep layers. `opacity` is per
// gram.
Convection mixing_length_convection(const StarParameters& star, const ThermalState& gas,
                                    double opacity, double radiative, double diffusive);

}  // namespace pretilt
