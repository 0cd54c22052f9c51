// Vector loops for spectral lines.
#pragma once

#include <array>

#include "base/index.hpp"

namespace pretilt {

struct LineKernels {
  // A weighted sum of four rows, kept within `margin` of the range of the middle two.
  void (*blend)(const std::array<const float*, 4>& rows, const std::array<float, 4>& weights,
                float margin, Index count, float* result);
};

}  // namespace pretilt
