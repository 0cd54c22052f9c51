#include <iomanip>

#include "api/inspect/sample.hpp"
#include "api/model/model.hpp"

namespace pretilt {

std::string model_warnings(const Envelope& envelope, const ModelLayers& layers,
                           const ModelRadiation& radiation) {
  const StarParameters& star = envelope.star;
  std::string lines;
  const auto warn = [&](const auto&... parts) {
    lines += concat(std::setprecision(2), parts..., '\n');
  };
  const auto percent = [](double fraction) { return concat(std::llround(100 * fraction), " %"); };
  const auto largest = [&](const auto& of) { return std::ranges::max(column_of(layers, of)); };

  const double at_top = std::abs(radiation.flux_top / star.flux() - 1);
  const std::vector<double> errors = flux_errors(star, layers, radiation);
  double inside = 0;
  for (std::size_t k = 0; k < layers.size(); ++k) {
    if (layers[k].optical_depth < 100) inside = std::max(inside, std::abs(errors[k]));
  }
  if (at_top > 0.01 || inside > 0.1) {
    warn("the model is not in equilibrium: its flux is off by ", percent(at_top),
         " at the top, and by up to ", percent(inside), " inside");
  }
  const std::vector<double> imbalances = heating_errors(star, layers, radiation);
  const auto unbalanced =
      std::ranges::find_if(imbalances, [](double error) { return std::abs(error) > 0.5; });
  if (unbalanced != imbalances.end()) {
    warn("the layers above tau = ", layers[unbalanced - imbalances.begin()].optical_depth,
         " are not all in radiative equilibrium, and will warm or cool");
  }
  // Where convection carries the flux, or nothing absorbs it, the opacity hardly matters.
  const auto outside = std::ranges::count_if(layers, [&](const ModelLayer& at) {
    const inspect::Atmosphere atmosphere{.table = &envelope.opacity};
    return at.optical_depth > 1e-4 && at.convection.flux < 0.99 &&
           !atmosphere.is_in_table({at.gas.temperature, at.gas.pressure, at.gas.density});
  });
  if (outside > 0)
    warn(outside, " layers lie outside the opacity table, and took the values at its edge");
  const double lifted = largest([&](const ModelLayer& at) {
    return at.rosseland * star.flux() * (1 - at.convection.flux) / (cgs::kLight * star.gravity);
  });
  if (lifted > 0.1)
    warn("radiation would carry up to ", percent(lifted),
         " of the gas's weight, but the model has no radiation pressure");
  const double mach =
      largest([](const ModelLayer& at) { return at.convection.velocity / at.gas.sound_speed; });
  if (mach > 0.5) {
    warn("convection reaches Mach ", mach,
         ", but the model has no turbulent pressure; a simulation will expand, so leave room above "
         "it");
  }
  constexpr double kSolarGm = 1.327e26;  // cm^3/s^2
  const double extent = (layers.back().z - layers.front().z) / std::sqrt(kSolarGm / star.gravity);
  if (extent > 0.1)
    warn("the model spans ", percent(extent),
         " of the radius of a star of one solar mass, but is plane-parallel");
  const ModelLayer& base = layers.front();
  if (base.convection.flux < 0.5) {
    warn("convection carries only ", percent(base.convection.flux),
         " of the flux at the base, so the entropy of an inflow does not set "
         "the effective temperature; give the flux there, with the option \"bottom\"");
  }
  const double densest = largest([](const ModelLayer& at) { return at.gas.density; });
  if (densest > 1e-3) {
    warn("the density reaches ", densest,
         " g/cm^3, where forces between the particles matter; the built-in gas has none");
  }
  return lines;
}

}  // namespace pretilt
