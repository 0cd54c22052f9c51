// Highway includes this file once for each instruction set.
#include "kernels/line_kernels.hpp"

#include <cmath>
#include <numbers>

#include "grid/planes.hpp"
#include "kernels/targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/line_kernels.cpp"
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pretilt::HWY_NAMESPACE {
namespace {

#include "kernels/vector_math-inl.hpp"

void blend(const std::array<const float*, 4>& rows, const std::array<float, 4>& weights,
           float margin, Index count, float* result) {
  for (Index i = 0; i < count; i += kLanes) {
    Vec sum = all(0);
    for (int m = 0; m < 4; ++m) sum = MulAdd(all(weights[m]), load(rows[m] + i), sum);
    const Vec low = load(rows[1] + i);
    const Vec high = load(rows[2] + i);
    store(Min(Max(sum, Min(low, high) - all(margin)), Max(low, high) + all(margin)), result + i);
  }
}

}  // namespace

const LineKernels& line_kernels() {
  static constexpr LineKernels kKernels{blend};
  return kKernels;
}

}  // namespace pretilt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
