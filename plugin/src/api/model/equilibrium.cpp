#include "api/model/equilibrium.hpp"

#include <numeric>

#include "support/base/error.hpp"
#include "support/base/least_squares.hpp"

namespace pretilt {
namespace {

constexpr double kDeepestFitted = 1000;  // in optical depth; nothing below acts on the surface

std::vector<double> residuals_of(const StarParameters& star, const HopfFunction& hopf,
                                 const ModelLayers& layers, const ModelRadiation& radiation) {
  constexpr double kWeightOfTop = 10;
  constexpr double kWeightOfCurvature = 0.01;  // it settles q where convection makes it irrelevant
  constexpr int kSamples = 32;                 // four to a decade, down to tau = 100
  std::vector<double> residuals{kWeightOfTop * (radiation.flux_top / star.flux() - 1)};
  for (const auto& errors :
       {flux_errors(star, layers, radiation), heating_errors(star, layers, radiation)}) {
    for (int i = 1; i <= kSamples; ++i)
      residuals.push_back(at_optical_depth(layers, errors, kTopOfModel * std::pow(10.0, i / 4.0)));
  }
  const std::vector<double>& c = hopf.coefficients;
  for (std::size_t i = 1; i < c.size(); ++i)
    residuals.push_back(kWeightOfCurvature *
                        (c[i - 1] - 2 * c[i] + c[std::min(i + 1, c.size() - 1)]));
  return residuals;
}

// Lets the transparent layers warm or cool as their heating says. With several bands, the fit alone
// could stop in a false minimum, where they are far too hot and the light of some bands is trapped.
HopfFunction with_relaxed_top(const Envelope& envelope, const ModelTransfer& transfer) {
  constexpr int kRounds = 40;
  constexpr double kTransparent = 0.03;
  HopfFunction hopf;
  HopfFunction best;
  double least = HUGE_VAL;
  for (int round = 0; round < kRounds; ++round) {
    const ModelLayers layers = envelope.integrate(hopf, kDeepestFitted, 0);
    const ModelRadiation radiation = transfer(layers);
    const std::vector<double> residuals = residuals_of(envelope.star, hopf, layers, radiation);
    const double cost =
        std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
    if (cost < least) std::tie(least, best) = std::tie(cost, hopf);
    const std::vector<double> errors = heating_errors(envelope.star, layers, radiation);
    for (std::size_t i = 0; HopfFunction::depth_of(i) < kTransparent; ++i) {
      const double error = at_optical_depth(layers, errors, HopfFunction::depth_of(i));
      hopf.coefficients[i] += std::clamp(error / 2, -0.1, 0.1);
    }
  }
  return best;
}

}  // namespace

std::vector<double> flux_errors(const StarParameters& star, const ModelLayers& layers,
                                const ModelRadiation& radiation) {
  std::vector<double> errors = radiation.flux;
  for (std::size_t k = 0; k < layers.size(); ++k)
    errors[k] = errors[k] / star.flux() + layers[k].convection.flux - 1;
  return errors;
}

// The further terms in the emission fade this out where the gas is opaque or convects.
std::vector<double> heating_errors(const StarParameters& star, const ModelLayers& layers,
                                   const ModelRadiation& radiation) {
  std::vector<double> errors;
  for (Index k = 0; k < std::ssize(layers); ++k) {
    const ModelLayer& layer = layers[k];
    const ModelLayer& below = layers[std::max<Index>(k - 1, 0)];
    const ModelLayer& above = layers[std::min(k + 1, std::ssize(layers) - 1)];
    const double per_length = star.flux() / (above.z - below.z);
    const double opacity = layer.escaping + 10 * layer.optical_depth * layer.rosseland;
    const double emission = 4 * cgs::kStefanBoltzmann * std::pow(layer.gas.temperature, 4) *
                                opacity * layer.gas.density +
                            10 * per_length * (below.convection.flux + above.convection.flux);
    errors.push_back(
        (radiation.heating[k] + per_length * (below.convection.flux - above.convection.flux)) /
        emission);
  }
  return errors;
}

// The integration solves hydrostatic balance and convection exactly for any q. So only a few smooth
// unknowns are left, and they can be fitted with the solver's own transfer as a black box.
HopfFunction hopf_function_in_equilibrium(const Envelope& envelope, const ModelTransfer& transfer) {
  const auto residuals =
      [&](const std::vector<double>& coefficients) -> std::optional<std::vector<double>> {
    try {
      const HopfFunction hopf{coefficients};
      const ModelLayers layers = envelope.integrate(hopf, kDeepestFitted, 0);
      return residuals_of(envelope.star, hopf, layers, transfer(layers));
    } catch (const Error&) {  // a trial may leave the gas's table
      return std::nullopt;
    }
  };
  const bool is_grey = envelope.opacity.bands.size() == 1;
  const HopfFunction start = is_grey ? HopfFunction() : with_relaxed_top(envelope, transfer);
  return {least_squares(residuals, start.coefficients, 0.01)};
}

}  // namespace pretilt
