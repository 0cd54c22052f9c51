// What the kernels know of the rays of one direction.
#pragma once

#include <cstdint>

#include "device/kernels/layers.hpp"
#include "device/kernels/views.hpp"
#include "scheme/plan/sample_plane.hpp"

namespace pretilt::device {

// The weights of the spline's three taps along each axis, around the cell that holds a point.
struct SlabStencil {
  float x[kSlabTaps], y[kSlabTaps], z[kSlabTaps];
};

// Where the ray that starts in position (0, 0) meets a height. It follows from the grid alone.
struct alignas(16) Crossing {
  int x, y, layer;        // the cell that holds it, within the period
  float length, spacing;  // as in SamplePlane
  SlabStencil stencil;
  float offset_x, offset_y;  // from that cell's centre, in cells
  Index whole_x, whole_y;    // the cell, with all periods
};

// A sample plane of the present band, in four bytes, since it is sent whenever the plan changes.
struct PathPlane {
  std::uint32_t crossing : 27, kind : 4, is_mixed : 1;

  PRETILT_PURE bool is(SamplePlane::Kind other) const {
    return kind == static_cast<unsigned>(other);
  }
  PRETILT_PURE bool samples_medium() const {
    return is(SamplePlane::kFirstSlab) || is(SamplePlane::kSlab) || is(SamplePlane::kLastSlab);
  }
  PRETILT_PURE bool is_slab() const { return samples_medium() || is(SamplePlane::kAveragedSlab); }
};

// A run of planes in which every ray stays with one rank.
struct SectionView {
  WindowView window;
  const LayerPlan* plans;
  const Crossing* crossings;
  const PathPlane* planes;  // of the whole path
  int begin, end;
  // At a crossing with this cell, a ray is at the position of its slot.
  int centre_x, centre_y;
  int slots_x, slots_y;
  bool is_beam;

  // The arrays that each plane keeps, from its elimination until the cells have gathered it.
  enum Kept { kGain, kGainSlope, kU, kUSlope, kFlux, kForce };
  float* kept;
  int first_kept, arrays_per_plane;

  PRETILT_PURE Index slots() const { return Index{slots_x} * slots_y; }
  PRETILT_PURE float& kept_at(int plane, Kept array, Index slot) const {
    return kept[(Index{plane - first_kept} * arrays_per_plane + array) * slots() + slot];
  }
  PRETILT_PURE const Crossing& crossing(int plane) const {
    return crossings[planes[plane].crossing];
  }
  // The cells from a ray's slot to where it is, from 0 to the period.
  PRETILT_PURE int shift_x(const Crossing& at) const { return window.x.wrapped(at.x - centre_x); }
  PRETILT_PURE int shift_y(const Crossing& at) const { return window.y.wrapped(at.y - centre_y); }
  // The diffusion limit knows nothing of a beam.
  PRETILT_PURE float ray_weight(int layer) const { return is_beam ? 1 : plans[layer].ray_weight; }
};

// Linear interpolation on a face between layers. Calls visit(cells along x, along y, weight) for
// the four cells around a crossing, counted from the one that holds it.
template <class Visit>
PRETILT_PURE void for_corners(const Crossing& at, const Visit& visit) {
  for (int y = 0; y < 2; ++y) {
    for (int x = 0; x < 2; ++x) {
      const float weight = (x == 0 ? 1 - abs(at.offset_x) : abs(at.offset_x)) *
                           (y == 0 ? 1 - abs(at.offset_y) : abs(at.offset_y));
      if (weight > 0) visit(at.offset_x < 0 ? -x : x, at.offset_y < 0 ? -y : y, weight);
    }
  }
}

}  // namespace pretilt::device
