// What the kernels know of each layer of the box.
#pragma once

#include "scheme/diffusion.hpp"
#include "scheme/relaxation/rules.hpp"

namespace pretilt::device {

// This follows from the grid and the options, and so is seldom sent to the device.
struct LayerRules {
  double thickness;      // cm
  float height;          // the same in Grid::unit()
  float to_next_centre;  // or to the top of the box, in that unit
  float log_thin;        // see ThinGas
  float wave_number;     // the highest, in 1 / Grid::unit()
  AxisWeights fit;       // along z
  Conductances faces;    // of the diffusion limit at its full weight
  FacePair falls[2][3];  // for the flux and the force, by axis
  BoundRules bound;      // in this rank's own layers
};

// This follows from a band's medium.
struct LayerPlan {
  float ray_weight;
  float averaging_limit;  // AveragingRules::log_thin
  bool all_averaged, are_cells_discontinuous, is_spline_discontinuous, unused = false;

  PRETILT_PURE AveragingRules averaging(const LayerRules& rules) const {
    return {rules.bound.averaging.along_z, averaging_limit, all_averaged, are_cells_discontinuous};
  }
};

}  // namespace pretilt::device
