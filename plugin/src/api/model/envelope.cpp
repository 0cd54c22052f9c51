#include "api/model/envelope.hpp"

#include <iomanip>
#include <valarray>

#include "api/inspect/sample.hpp"

namespace pretilt {
namespace {

constexpr double kKnotsPerLn = 2 / std::numbers::ln10;

// What is integrated.
enum { kLnDepth, kLnPressure, kLnTemperature, kHeight };
using Unknowns = std::valarray<double>;

// The means over the table's bands, with the weights dB/dT and B.
void add_mean_opacities(const OpacityTable& table, double gravity, ModelLayer& layer) {
  constexpr double kStep = 0.02;  // in log10 T; it smooths the kinks at the table's nodes
  const std::vector<double>& nodes = table.temperature.log10_nodes();
  const double middle = std::max(nodes.front() + kStep,
                                 std::min(std::log10(layer.gas.temperature), nodes.back() - kStep));
  const inspect::CellSample cell{layer.gas.temperature, layer.gas.pressure, layer.gas.density};
  const inspect::CellSample cooler{std::pow(10.0, middle - kStep)};
  const inspect::CellSample hotter{std::pow(10.0, middle + kStep)};
  double rises = 0;
  double sources = 0;
  double transparency = 0;
  double emission = 0;
  for (const TableBand& band : table.bands) {
    const inspect::Atmosphere in_band{.table = &table, .band = &band};
    const double opacity = in_band.extinction_of(cell) / cell.density;
    const double source = band.source_unit * in_band.source_of(hotter);
    const double rise = source - band.source_unit * in_band.source_of(cooler);
    rises += rise;
    sources += source;
    transparency += rise / opacity;
    emission += source * opacity / (1 + std::pow(opacity * cell.pressure / gravity, 2));
  }
  layer.rosseland = rises / transparency;
  layer.escaping = emission / sources;
}

// dln(tau) / dln(P), from dP / dtau = g / kappa.
double depth_slope(const ModelLayer& layer, double gravity) {
  return layer.rosseland * layer.gas.pressure / (gravity * layer.optical_depth);
}

ModelLayer layer_at(const Envelope& envelope, const HopfFunction& hopf, const Unknowns& at) {
  const double pressure = std::exp(at[kLnPressure]);
  const double temperature = std::exp(at[kLnTemperature]);
  const auto gas =
      state_at_pressure(envelope.gas.nodes(), pressure, PRETILT_GAS_TEMPERATURE, temperature);
  if (!gas) {
    fail(PRETILT_ERROR_UNSUPPORTED, std::setprecision(3), "the model leaves the gas at ",
         temperature, " K and ", pressure, " dyn/cm^2, where tau is ", std::exp(at[kLnDepth]), "; ",
         envelope.gas.coverage(), at[kLnDepth] > 0 ? "; ask for less depth" : "");
  }
  ModelLayer layer{at[kHeight], std::exp(at[kLnDepth]), *gas, 0, 0, {}};
  add_mean_opacities(envelope.opacity, envelope.star.gravity, layer);
  const StarParameters& star = envelope.star;
  const double per_depth =
      3.0 / 16 * std::pow(star.teff / temperature, 4) * depth_slope(layer, star.gravity);
  const double diffusive = per_depth * layer.optical_depth;
  layer.convection = mixing_length_convection(
      star, layer.gas, layer.rosseland, diffusive + per_depth * hopf.at(layer.optical_depth).slope,
      diffusive);
  return layer;
}

// The change from one layer to the next. It resolves the pressure, the depth and the temperature.
Unknowns step_at(const ModelLayer& layer, double gravity) {
  const double depth = depth_slope(layer, gravity);
  const double gradient = layer.convection.gradient;
  const double ln_pressure = 1 / (1 / 0.15 + depth / 0.35 + std::abs(gradient) / 0.04);
  return ln_pressure *
         Unknowns{depth, 1, gradient, -layer.gas.pressure / (layer.gas.density * gravity)};
}

// The gas above the top is taken to have the top's opacity.
Unknowns top_of(const Envelope& envelope, const HopfFunction& hopf) {
  const double temperature =
      envelope.star.teff * std::pow(0.75 * (kTopOfModel + hopf.at(kTopOfModel).q), 0.25);
  const double column = envelope.star.gravity * kTopOfModel;
  double ln_pressure = std::log(column / 0.01);
  for (int round = 0; round < 30; ++round) {
    const Unknowns guess{std::log(kTopOfModel), ln_pressure, std::log(temperature), 0};
    ln_pressure = (ln_pressure + std::log(column / layer_at(envelope, hopf, guess).rosseland)) / 2;
  }
  return {std::log(kTopOfModel), ln_pressure, std::log(temperature), 0};
}

}  // namespace

double HopfFunction::depth_of(std::size_t coefficient) {
  return kTopOfModel * std::exp((static_cast<double>(coefficient) + 0.5) / kKnotsPerLn);
}

HopfFunction::Value HopfFunction::at(double optical_depth) const {
  const double place = std::max(kKnotsPerLn * std::log(optical_depth / kTopOfModel), 0.0);
  const double f = place - std::floor(place);
  const auto near = [&](int shift) {
    return coefficients[std::clamp<Index>(static_cast<Index>(place) + shift, 0,
                                          std::ssize(coefficients) - 1)];
  };
  const double before = near(0) - near(-1);
  const double after = near(1) - near(0);
  const double q = std::exp(near(0) + (after * f * f - before * (1 - f) * (1 - f)) / 2);
  return {q, q * kKnotsPerLn * std::lerp(before, after, f)};
}

double at_optical_depth(const ModelLayers& layers, const std::vector<double>& values,
                        double optical_depth) {
  const auto above = std::partition_point(
      layers.begin() + 1, layers.end() - 1,
      [&](const ModelLayer& layer) { return layer.optical_depth > optical_depth; });
  const Index k = above - layers.begin();
  return std::lerp(values[k], values[k - 1],
                   std::log(optical_depth / above->optical_depth) /
                       std::log(layers[k - 1].optical_depth / above->optical_depth));
}

// By the midpoint rule.
ModelLayers Envelope::integrate(const HopfFunction& hopf, double optical_depth,
                                double scale_heights) const {
  constexpr std::size_t kMaxLayers = 5000;
  Unknowns at = top_of(*this, hopf);
  ModelLayers layers{layer_at(*this, hopf, at)};
  double ln_surface_pressure = 0;
  while (layers.back().optical_depth < std::max(optical_depth, 1.0) ||
         at[kLnPressure] < ln_surface_pressure + scale_heights) {
    if (layers.size() == kMaxLayers)
      fail(PRETILT_ERROR_UNSUPPORTED, "the model does not reach its base in ", kMaxLayers,
           " layers");
    const Unknowns step = step_at(
        layer_at(*this, hopf, at + 0.5 * step_at(layers.back(), star.gravity)), star.gravity);
    if (at[kLnDepth] < 0)
      ln_surface_pressure = at[kLnPressure] - step[kLnPressure] * at[kLnDepth] / step[kLnDepth];
    at += step;
    layers.push_back(layer_at(*this, hopf, at));
  }
  std::ranges::reverse(layers);
  const double surface = at_optical_depth(layers, column_of(layers, &ModelLayer::z), 1);
  for (ModelLayer& layer : layers) layer.z -= surface;
  return layers;
}

}  // namespace pretilt
