#pragma once

#include "support/rig.hpp"

namespace pretilt::test {

// Binds the heating and all components of the flux, the force and the Eddington tensor.
inline void compute_light_field(Rig& rig) {
  for (int field = PRETILT_FLUX_X; field <= PRETILT_EDDINGTON_YZ; ++field) {
    rig.bind(field, rig.blank());
  }
  rig.compute();
}

constexpr double kSpeedOfLight = 2.99792458e10;

}  // namespace pretilt::test
