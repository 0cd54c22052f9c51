// The Hopf function with which a model carries the same flux at every depth.
#pragma once

#include <functional>

#include "api/model/envelope.hpp"

namespace pretilt {

// What the solver finds for a model, in cgs.
struct ModelRadiation {
  std::vector<double> flux, heating;  // for each layer
  double flux_top;
};
using ModelTransfer = std::function<ModelRadiation(const ModelLayers&)>;

// For each layer, the radiative and the convective flux together over the star's, less one.
std::vector<double> flux_errors(const StarParameters& star, const ModelLayers& layers,
                                const ModelRadiation& radiation);

// For each layer, the net heating over the emission that escapes, or about -4 dT / T. In
// transparent layers the flux says nothing about the temperature, and this does.
std::vector<double> heating_errors(const StarParameters& star, const ModelLayers& layers,
                                   const ModelRadiation& radiation);

HopfFunction hopf_function_in_equilibrium(const Envelope& envelope, const ModelTransfer& transfer);

}  // namespace pretilt
