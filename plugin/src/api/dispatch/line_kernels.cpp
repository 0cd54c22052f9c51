// Highway includes this file once for each instruction set.
#include "support/vectors/line_kernels.hpp"

#include <cmath>
#include <numbers>

#include "api/dispatch/targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "api/dispatch/line_kernels.cpp"
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pretilt::HWY_NAMESPACE {
namespace {

#include "support/vectors/vector_math-inl.hpp"
// Each of these builds on those before it.
#include "observe/line_tilt-inl.hpp"
// From the gas to the nodes.
#include "observe/line_optics-inl.hpp"
// Where those lie.
#include "observe/line_change-inl.hpp"
// The physics.
#include "observe/faddeeva-inl.hpp"
#include "observe/stokes-inl.hpp"

}  // namespace

const LineKernels& line_kernels() {
  static constexpr LineKernels kKernels{tilt, find_changes, describe, transfer, faddeeva_of_lanes};
  return kKernels;
}

}  // namespace pretilt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
