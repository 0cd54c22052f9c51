// The weights with which the rays of one plane sample the spline. All of them sit at the same place
// in their cells, and so share these.
#pragma once

#include <array>
#include <cmath>

#include "support/grid/spline.hpp"

namespace pretilt {

// The weights along z and y are divided by their middle one, which spares a third of their
// arithmetic. Those along x undo that.
struct SlabStencil {
  struct Scaled {
    float before, after;

    // The factor by which they make a result too large.
    double scale() const { return 1.0 + before + after; }
  };

  static SlabStencil of(const AxisWeights& x, const AxisWeights& y, const AxisWeights& z,
                        Index plane_size, float length) {
    const auto scaled = [](const std::array<float, kMaxTaps>& weights) {
      return Scaled{weights[0] / weights[1], weights[2] / weights[1]};
    };
    SlabStencil stencil{
        scaled(z.weights), scaled(y.weights), {}, 0.5F * std::log2(length), plane_size};
    for (int m = 0; m < kSlabTaps; ++m)
      stencil.x[m] = static_cast<float>(x.weights[m] / (stencil.z.scale() * stencil.y.scale()));
    return stencil;
  }

  Scaled z, y;
  std::array<float, kSlabTaps> x;
  float log_sqrt_length;  // of the slabs
  Index plane_size;       // floats from one layer of the spline to the next
};

}  // namespace pretilt
