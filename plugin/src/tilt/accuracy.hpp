#pragma once

#include "options/options.hpp"

namespace pretilt {

// What an accuracy setting means. docs/performance.md gives the errors and costs.
struct Accuracy {
  // Heating.
  int taps;                // of the interpolation onto rays, along each axis
  int rays_per_side;       // of each column
  float change_per_slab;   // of the logs, where cells turn from thick to thin
  int most_shallow_slabs;  // in a layer, for that reason
  int most_steep_slabs;    // the same for directions near the vertical
  double cells_per_slab;   // that a ray may cross sideways
  double deep_cell;        // optical thickness from which the diffusion limit is used
  double thin_cell;        // optical thickness up to which a cell counts as thin
  double clear_depth;      // optical depth of the top layers that rays cross unchanged
  // Images.
  int image_taps;
  int image_steps;  // in each layer that is not thin
};

constexpr int kMostSlabs = 12;  // in a layer, for any reason
constexpr int kMostImageSteps = 64;

constexpr Accuracy accuracy_of(AccuracyLevel level) {
  if (level == AccuracyLevel::kFast) return {4, 1, 3.5F, 2, 1, 6, 2, 0.6, 4e-3, 4, 4};
  if (level == AccuracyLevel::kDefault) return {4, 1, 2.0F, 3, 1, 3, 4, 0.4, 2e-3, 6, 6};
  return {6, 2, 0.5F, 8, 6, 1, 15, 0.05, 1e-5, 6, 16};
}

}  // namespace pretilt
