// The formal solution along a line of sight through one band, from the observer inward:
//
//     I = integral of S exp(-tau) dtau.
//
// See "Images" in docs/explanations/method.md.
#pragma once

#include "scheme/feautrier.hpp"

PRETILT_BEGIN_TARGET

// The part of a line of sight between two nodes. S is linear in tau along it.
template <class Real>
struct Segment {
  Real dtau, near_source, far_source;
};

// The nodes are slabs of unit length. The extinction is exponential between them, and Simpson's
// rule integrates it. Where it changes by far more than a segment can resolve, it jumps halfway,
// and only the denser end emits.
template <class Real>
PRETILT_PURE Segment<Real> segment_between(const Slab<Real>& near, const Slab<Real>& far,
                                           float length) {
  constexpr float kSteepestRatio = 32;  // of the square roots
  const Real denser = max(far.sqrt_tau, near.sqrt_tau);
  const Real limit = kSteepestRatio * min(far.sqrt_tau, near.sqrt_tau);
  const Real ends = near.sqrt_tau * near.sqrt_tau + far.sqrt_tau * far.sqrt_tau;
  Real sum = ends + 4 * far.sqrt_tau * near.sqrt_tau;
  Real near_source = near.source;
  Real far_source = far.source;
  if (const auto is_smooth = limit >= denser; !all(is_smooth)) {
    const Real jump = select(is_smooth, 0, 1 - limit / denser);
    const Real at_jump = jump * select(far.sqrt_tau > near.sqrt_tau, far.source, near.source);
    sum += 2 * jump * ends;
    near_source = (1 - jump) * near.source + at_jump;
    far_source = (1 - jump) * far.source + at_jump;
  }
  return {length * (1.0F / 6) * sum, near_source, far_source};
}

// What a line of sight has gathered from the observer down to its latest node.
template <class Real>
struct LineOfSight {
  Real tau, intensity;
  Real height;  // where tau reached that of the surface, or else that of the latest node

  // Adds the intensity that arrives at the latest node from behind.
  PRETILT_PURE void add(Real arriving) {
    intensity += select(tau < kOpaqueDepth, transmission(tau), 0) * arriving;
  }

  // The segment goes from one height to another.
  PRETILT_PURE void cross(const Segment<Real>& segment, float from, float to, float surface_tau) {
    // 1 - exp(-t) at the segment's end, and its mean over it. They are series where they cancel.
    const Real dtau = segment.dtau;
    Real mean = dtau * (((dtau * (-1.0F / 120) + 1.0F / 24) * dtau - 1.0F / 6) * dtau + 0.5F);
    Real absorbed = dtau - dtau * mean;
    if (const auto thin = dtau < 0.1F; !all(thin)) {
      absorbed = select(thin, absorbed, 1 - transmission(dtau));
      mean = select(thin, mean, 1 - absorbed / dtau);
    }
    add((segment.near_source - segment.far_source) * mean + segment.far_source * absorbed);

    const Real remaining = surface_tau - tau;
    const auto passes = dtau > remaining;
    const Real fraction = any(passes) ? select(passes, remaining / dtau, 1) : Real{1};
    height = select(remaining > 0, fraction * (to - from) + from, height);
    tau += dtau;
  }
};

PRETILT_END_TARGET
