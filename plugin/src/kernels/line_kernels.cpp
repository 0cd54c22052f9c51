// Highway includes this file once for each instruction set.
#include "kernels/line_kernels.hpp"

#include <cmath>
#include <numbers>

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
// Each of these builds on those before it.
#include "kernels/line_tilt-inl.hpp"
// From the gas to the nodes.
#include "kernels/line_optics-inl.hpp"
// Where those lie.
#include "kernels/line_change-inl.hpp"
// The physics.
#include "kernels/faddeeva-inl.hpp"
#include "kernels/stokes-inl.hpp"

}  // namespace

const LineKernels& line_kernels() {
  static constexpr LineKernels kKernels{tilt, find_changes, describe, transfer, faddeeva_of_lanes};
  return kKernels;
}

}  // namespace pretilt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
