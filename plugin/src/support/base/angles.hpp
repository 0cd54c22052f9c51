#pragma once

#include <cmath>
#include <numbers>

namespace pretilt {

constexpr double kPi = std::numbers::pi;

// A unit vector with mu > 0.
struct Direction {
  double x = 0;
  double y = 0;
  double mu = 1;
};

// Rounding errors must not move a ray that passes through cell centres off them.
inline double snapped(double cells) {
  return std::abs(cells - std::round(cells)) < 1e-9 ? std::round(cells) : cells;
}

inline Direction direction_toward(double mu, double phi_degrees) {
  const double phi = std::fmod(phi_degrees, 360) * kPi / 180;
  const double sine = std::sqrt(1 - mu * mu);
  return {sine * snapped(std::cos(phi)), sine * snapped(std::sin(phi)), mu};
}

}  // namespace pretilt
