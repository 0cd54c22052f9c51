#include "api/model/equilibrium.hpp"

#include "support/base/error.hpp"
#include "support/base/least_squares.hpp"

namespace pretilt {
namespace {

// The net heating over the emission. In transparent layers the flux says nothing about the
// temperature, and this does. It fades out where the flux takes over.
std::vector<double> heating_errors(const StarParameters& star, const ModelLayers& layers,
                                   const ModelRadiation& radiation) {
  std::vector<double> errors;
  for (Index k = 0; k < std::ssize(layers); ++k) {
    const ModelLayer& layer = layers[k];
    const ModelLayer& below = layers[std::max<Index>(k - 1, 0)];
    const ModelLayer& above = layers[std::min(k + 1, std::ssize(layers) - 1)];
    const double by_convection =
        star.flux() * (below.convection.flux - above.convection.flux) / (above.z - below.z);
    const double emission = 4 * cgs::kStefanBoltzmann * std::pow(layer.gas.temperature, 4) *
                            layer.planck * layer.gas.density;
    errors.push_back((radiation.heating[k] + by_convection) / emission /
                     (1 + 10 * layer.optical_depth));
  }
  return errors;
}

std::vector<double> residuals_of(const Envelope& envelope, const ModelTransfer& transfer,
                                 const HopfFunction& hopf) {
  constexpr double kWeightOfTop = 10;
  constexpr double kWeightOfCurvature = 0.01;  // it settles q where convection makes it irrelevant
  constexpr int kSamples = 32;                 // four to a decade, down to tau = 100
  const ModelLayers layers = envelope.integrate(hopf, 1000, 0);
  const ModelRadiation radiation = transfer(layers);
  std::vector<double> residuals{kWeightOfTop * (radiation.flux_top / envelope.star.flux() - 1)};
  for (const auto& errors : {flux_errors(envelope.star, layers, radiation),
                             heating_errors(envelope.star, layers, radiation)}) {
    for (int i = 1; i <= kSamples; ++i)
      residuals.push_back(at_optical_depth(layers, errors, kTopOfModel * std::pow(10.0, i / 4.0)));
  }
  const std::vector<double>& c = hopf.coefficients;
  for (std::size_t i = 1; i < c.size(); ++i)
    residuals.push_back(kWeightOfCurvature *
                        (c[i - 1] - 2 * c[i] + c[std::min(i + 1, c.size() - 1)]));
  return residuals;
}

}  // namespace

std::vector<double> flux_errors(const StarParameters& star, const ModelLayers& layers,
                                const ModelRadiation& radiation) {
  std::vector<double> errors = radiation.flux;
  for (std::size_t k = 0; k < layers.size(); ++k)
    errors[k] = errors[k] / star.flux() + layers[k].convection.flux - 1;
  return errors;
}

// The integration solves hydrostatic balance and convection exactly for any q. So only a few smooth
// unknowns are left, and they can be fitted with the solver's own transfer as a black box.
HopfFunction hopf_function_in_equilibrium(const Envelope& envelope, const ModelTransfer& transfer) {
  const HopfFunction grey;
  residuals_of(envelope, transfer, grey);  // its errors are the user's to see
  const auto residuals =
      [&](const std::vector<double>& coefficients) -> std::optional<std::vector<double>> {
    try {
      return residuals_of(envelope, transfer, {coefficients});
    } catch (const Error&) {  // a trial may leave the gas's table
      return std::nullopt;
    }
  };
  return {least_squares(residuals, grey.coefficients, 0.01)};
}

}  // namespace pretilt
