// Interpolation weights. Heating samples a quadratic B-spline, whose weights are all positive.
// Images sample the not-a-knot cubic spline through the six nearest cells.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "support/grid/grid.hpp"

namespace pretilt {

constexpr int kSlabTaps = 3;
constexpr int kFitTaps = 5;
constexpr int kNodeTaps = 6;
constexpr int kMaxTaps = 6;

// The weights of consecutive cells along one axis.
struct AxisWeights {
  Index first = 0;
  int own = 0;  // the tap of the cell that holds the point
  std::array<float, kMaxTaps> weights{};

  // The most by which their sum can widen a difference.
  float gain() const {
    float sum = 0;
    for (const float weight : weights) sum += std::abs(weight);
    return sum;
  }
};

// At `shift` cells from the centre of cell 0 of a uniform axis, in the cell `own`. A slab beyond
// that is taken to lie on its face.
AxisWeights slab_weights(double shift, Index own);
AxisWeights node_weights(double shift, Index own);
// At the height z in this layer. Taps beyond the ghost layers have no weight.
AxisWeights slab_weights(const Grid& grid, double z, Index layer);
AxisWeights node_weights(const Grid& grid, double z, Index layer);

// From the cells' values to the B-spline's coefficient in cell 0, or in this layer. If B evaluates
// the spline at the centres, they are 1 + (1 - B) + (1 - B)^2: two iterations toward its inverse.
AxisWeights fit_weights();
AxisWeights fit_weights(const Grid& grid, Index layer);

}  // namespace pretilt
