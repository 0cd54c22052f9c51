// The ghost cells of the open bottom and top, each from the nearest cell of its column. They work
// in any consistent units. docs/explanations/open_box.md gives the reasons.
// SPDX-License-Identifier: Apache-2.0 OR BSD-3-Clause
#ifndef SURFACE_BOUNDARIES_HPP
#define SURFACE_BOUNDARIES_HPP

#include <algorithm>
#include <cmath>

namespace surface {

struct Cell {
  double density, pressure;
  double up, along, across;  // the velocity
};

// The gas that enters, which is adiabatic and in hydrostatic balance. Heights count from the
// bottom.
struct Inflow {
  double scale_height() const { return pressure / (density * gravity); }
  // Over the bottom's. The polytrope's index is 1 / (gamma - 1).
  double relative_pressure(double z) const {
    const double gradient = 1 - 1 / gamma;
    return std::pow(1 - gradient * z / scale_height(), 1 / gradient);
  }

  double density, pressure, gamma;  // at the bottom
  double gravity;
  // Means over the lowest cells: of their pressure over the polytrope's, and of their mass flux.
  double mean_excess, mean_mass_flux;
};

// After Rempel (2014). Upflows have the inflow's entropy and are vertical, and downflows keep their
// entropy and direction. Fluctuations of the pressure fade with depth. The means of the pressure
// and of the mass flux are fixed, so the Riemann solver lets vertical sound waves out.
inline Cell below(const Inflow& inflow, const Cell& lowest, double lowest_z, double z) {
  const double there = inflow.relative_pressure(lowest_z);
  const double fluctuation = lowest.pressure / (inflow.pressure * there * inflow.mean_excess);
  const double fading = std::exp((z - lowest_z) / inflow.scale_height());
  const double mass_flux = lowest.density * lowest.up - inflow.mean_mass_flux;
  Cell ghost = mass_flux > 0 ? Cell{inflow.density, inflow.pressure, 0, 0, 0} : lowest;
  const double pressure =
      inflow.pressure * inflow.relative_pressure(z) * (1 + fading * (fluctuation - 1));
  ghost.density *= std::pow(pressure / ghost.pressure, 1 / inflow.gamma);
  ghost.pressure = pressure;
  ghost.up = mass_flux / ghost.density;
  return ghost;
}

// After Freytag et al. (2012). The temperature and the velocity go on, and the density falls
// hydrostatically, so that waves and shocks meet no change. Gas that falls in has a fixed P / rho,
// and is subsonic, since it would otherwise cool and speed up without end.
inline Cell above(double gravity, double pressure_over_density, const Cell& highest, double rise) {
  const double fall = std::exp(-rise * gravity * highest.density / highest.pressure);
  Cell ghost = highest;
  ghost.pressure *= fall;
  ghost.density = highest.up < 0 ? ghost.pressure / pressure_over_density : ghost.density * fall;
  ghost.up = std::max(highest.up, -std::sqrt(pressure_over_density));
  return ghost;
}

}  // namespace surface

#endif
