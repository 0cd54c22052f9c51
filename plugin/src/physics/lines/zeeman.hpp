// How a line splits in a magnetic field that is weak against the atom's fine structure.
#pragma once

#include <vector>

#include "support/vectors/line_kernels.hpp"

namespace pretilt {

struct Level {
  double j;
  double lande;
};

// Whether light can join levels of these j.
bool is_dipole(double lower, double upper);

// Shifts are in Lorentz units, toward the red. The strengths of each kind sum to 1.
std::vector<ZeemanComponent> zeeman_pattern(Level lower, Level upper);

// The mean shift of the red components.
double effective_lande(Level lower, Level upper);

}  // namespace pretilt
