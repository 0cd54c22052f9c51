// What a line's atoms do in gas of one temperature, in LTE.
#pragma once

#include "physics/lines/line.hpp"

namespace pretilt {

class LineAbsorber {
 public:
  LineAbsorber(const SpectralLine& line, const std::vector<Element>& elements, double temperature);

  // The extinction, integrated over ln(wavelength), in 1/cm.
  double strength(const GasState& gas) const;
  // The Lorentzian's half width at half maximum, in ln(wavelength).
  double damping(const GasState& gas) const;

 private:
  int stage_;
  std::array<double, 2> saha_;
  double strength_per_density_;  // if all the element were in the line's stage
  double radiative_;
  double per_hydrogen_pressure_, per_density_;  // the second is for helium
};

}  // namespace pretilt
