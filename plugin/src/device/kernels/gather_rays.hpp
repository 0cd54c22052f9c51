// Each cell gathers the results of the slabs that lie in it. Rays that added to their cells would
// need atomic sums, whose bits change from run to run.
#pragma once

#include "device/kernels/cell_kernels.hpp"
#include "device/kernels/rays.hpp"

namespace pretilt::device {

// Thread (i, j, n) takes a cell of the window in the layer `first_layer + n`. The map of the flux
// through the top counts as the layer above the rays' last.
struct GatherRays {
  SectionView section;
  TotalsView totals;
  const LayerRules* rules;
  float* top_flux;
  int first_layer, last_ray_layer;
  float weight;                    // of the direction, times its mu
  float factors[kMoments.size()];  // Moment::factor, in the order of the totals

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const int target = first_layer + n;
    int begin = section.begin;
    for (int end = section.end; begin < end;) {
      const int middle = (begin + end) / 2;
      if (target_of(middle) < target) {
        begin = middle + 1;
      } else {
        end = middle;
      }
    }
    const AxisView &x = section.window.x, &y = section.window.y;
    for (int in_y = 0; in_y < (y.side == Side::kMirror ? 2 : 1); ++in_y) {
      for (int in_x = 0; in_x < (x.side == Side::kMirror ? 2 : 1); ++in_x) {
        const Image image{in_x != 0 ? x.period - 1 - x.cell_at[i] : x.cell_at[i],
                          in_y != 0 ? y.period - 1 - y.cell_at[j] : y.cell_at[j],
                          {in_x != 0, in_y != 0}};
        gather(image, target, begin, j * section.window.pitch + i);
      }
    }
  }

 private:
  // The position of the cell itself, or of one of its mirror images.
  struct Image {
    int x, y;
    Reversed mirrored;
  };
  using Kept = SectionView::Kept;

  PRETILT_PURE int target_of(int plane) const {
    return min(section.crossing(plane).layer, last_ray_layer) +
           (section.planes[plane].is(SamplePlane::kTop) ? 1 : 0);
  }

  // Of the ray that is in this position at a crossing. Negative if this rank does not hold it.
  PRETILT_PURE Index slot_at(const Crossing& at, int x, int y) const {
    const WindowView& window = section.window;
    const int along_x = window.x.slot_at(
        window.x.wrapped(window.x.wrapped(x) - section.shift_x(at)), section.slots_x);
    const int along_y = window.y.slot_at(
        window.y.wrapped(window.y.wrapped(y) - section.shift_y(at)), section.slots_y);
    return along_x < 0 || along_y < 0 ? -1 : Index{along_y} * section.slots_x + along_x;
  }

  PRETILT_PURE float v_on_face(const Image& image, int plane) const {
    const Crossing& at = section.crossing(plane);
    float sum = 0;
    for_corners(at, [&](int x, int y, float part) {
      if (const Index slot = slot_at(at, image.x - x, image.y - y); slot >= 0)
        sum += part * section.kept_at(plane, Kept::kGain, slot);
    });
    return sum;
  }

  // Q / 4 pi is the sum over directions and slabs of w mu gain / dz, with the quadrature's weight
  // w.
  PRETILT_PURE void gather(const Image& image, int target, int begin, int column) const {
    const bool has_moments = section.arrays_per_plane > Kept::kU;
    float gain = 0;
    float carried_off = 0;  // by the rays that take over from the diffusion limit
    float flux = 0;
    float force = 0;
    float u = 0;
    for (int n = begin; n < section.end && target_of(n) == target; ++n) {
      const PathPlane plane = section.planes[n];
      if (plane.is(SamplePlane::kTop)) {
        top_flux[column] +=
            static_cast<float>(4 * kPi) * totals.source_unit * weight * v_on_face(image, n);
        return;
      }
      if (plane.is(SamplePlane::kDiffusionInterface))
        carried_off =
            (section.ray_weight(target + 1) - section.ray_weight(target)) * v_on_face(image, n);
      const Index slot = plane.is_slab() ? slot_at(section.crossing(n), image.x, image.y) : -1;
      if (slot < 0) continue;
      gain += section.kept_at(n, Kept::kGain, slot);
      if (!has_moments) continue;
      u += section.kept_at(n, Kept::kU, slot);
      flux += section.kept_at(n, Kept::kFlux, slot);
      force += section.kept_at(n, Kept::kForce, slot);
    }
    if (gain == 0 && carried_off == 0 && u == 0 && flux == 0) return;
    const Index cell = section.window.layer_start(target) + column;
    const float per_volume = weight / rules[target].height;
    const float of_rays = section.ray_weight(target) * per_volume;
    totals.add(totals.heating, cell,
               totals.heating_unit * (of_rays * gain - per_volume * carried_off));
    if (totals.mean_intensity != nullptr)
      totals.add(totals.mean_intensity, cell, totals.source_unit * of_rays * u);
    for (int m = 0; m < totals.moment_count; ++m) {
      const auto& [values, moment, odd, unit] = totals.moments[m];
      const float sum = moment.kind == Moment::kFlux    ? flux
                        : moment.kind == Moment::kForce ? force
                                                        : u;
      totals.add(values, cell, unit * (odd.sign_in(image.mirrored) * factors[m] * of_rays * sum));
    }
  }
};

}  // namespace pretilt::device
