#include "api/model/mixing_length.hpp"

#include <cmath>

namespace pretilt {

// Boehm-Vitense's theory, with radiative losses that also hold for a transparent element. With
// x^2 = gradient - that of the element, and its optical thickness t = kappa rho l:
//   v = x l sqrt(g delta / 8 H),   F_conv = rho c_P T v x^2 l / 2 H,
//   gradient - adiabatic = x^2 + x^2 8 sigma T^3 t / (rho c_P v (1 + t^2 / 2)).
Convection mixing_length_convection(const StarParameters& star, const ThermalState& gas,
                                    double opacity, double radiative, double diffusive) {
  const double excess = radiative - gas.adiabatic_gradient;
  if (!(excess > 0)) return {radiative, 0, 0};
  const double scale_height = gas.pressure / (gas.density * star.gravity);
  const double length = star.mixing_length * scale_height;
  const double speed = length * std::sqrt(star.gravity * gas.expansion / (8 * scale_height));
  const double carried = gas.density * gas.isobaric_capacity * speed;
  const double thickness = opacity * gas.density * length;
  const double loss = 8 * cgs::kStefanBoltzmann * std::pow(gas.temperature, 3) * thickness /
                      (carried * (1 + thickness * thickness / 2));
  const double flux = carried * gas.temperature * star.mixing_length / (2 * star.flux());

  // The two fluxes add up if cubic x^3 + x^2 + loss x = excess. That is convex, and each term alone
  // gives a bound from which Newton's method descends.
  const double cubic = flux * diffusive;
  double x = std::min({std::cbrt(excess / cubic), std::sqrt(excess), excess / loss});
  for (int step = 0; step < 8; ++step)
    x -= (((cubic * x + 1) * x + loss) * x - excess) / ((3 * cubic * x + 2) * x + loss);
  return {gas.adiabatic_gradient + x * (x + loss), flux * x * x * x, speed * x};
}

}  // namespace pretilt
