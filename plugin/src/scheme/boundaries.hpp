// The boundary conditions of the Feautrier system. See "Boundaries" in docs/explanations/method.md.
#pragma once

#include "scheme/feautrier.hpp"

namespace pretilt {

// What lies under a ray's first slab.
enum class LowerBoundary {
  kThickGas,      // diffusing layers of the box, in which u = S
  kIntensity,     // the host gives the entering intensity
  kExtrapolated,  // the gas below the box is guessed from the lowest layers
  kFlux           // the options give the net flux
};

// From this optical depth on, a column gets the whole diffusion flux from below. It gets none up to
// half of it.
constexpr float kThickColumn = 4;

// The three lowest faces between layers. A box with fewer repeats its highest.
struct LowestFaces {
  int layer_below[3];
  float distance[3];  // between the centres on either side
  float lever;        // (second face - bottom) / (third face - second face)
  float box_height;
};

}  // namespace pretilt

PRETILT_BEGIN_TARGET

// The diffusion flux that enters a column from below.
template <class Real>
struct BottomInflow {
  Real weight;    // 0 under a thin column, and 1 under a thick one
  Real gradient;  // weight * -dS/dtau, upward
};

// `at` is centred on the column's lowest cell, and `column_tau` is its whole optical depth. The
// flux is extrapolated from the second and third faces, so that a hotter lowest cell draws no more.
// It is at most what one of the two lowest cells passes on, so that no energy piles up in them.
template <class At, class Real>
PRETILT_PURE BottomInflow<Real> bottom_inflow(const At& at, const LowestFaces& faces,
                                              Real column_tau) {
  Real gradient[3];
  Real log_fall[3];  // of the source function, over the distance of the lowest two centres
  PRETILT_UNROLL
  for (int face = 0; face < 3; ++face) {
    const Logs<Real> lower = at(0, 0, faces.layer_below[face]);
    const Logs<Real> upper = at(0, 0, faces.layer_below[face] + 1);
    const Real below = exp2(lower.source);
    const Real above = exp2(upper.source);
    const Real dtau = faces.distance[face] / 2 * (exp2(lower.chi) + exp2(upper.chi));
    const Real limit = 0.5F * min(below, above) * continuity(lower.chi, upper.chi, kLogTransparent);
    gradient[face] = clamp((below - above) / dtau, -limit, limit);
    log_fall[face] = (lower.source - upper.source) * (faces.distance[0] / faces.distance[face]);
  }
  const Logs<Real> own = at(0, 0, 0);
  const Real extrapolated =
      clamp(faces.lever * (gradient[1] - gradient[2]) + gradient[1],
            max(min(min(gradient[0], gradient[1]), 0), -0.5F * exp2(own.source)),
            max(max(gradient[0], gradient[1]), 0));
  // Gas does not diffuse if it is thin itself, even under a thick cloud, or if it is far hotter
  // than the layers above suggest.
  const Real tau = min(column_tau, faces.box_height * exp2(own.chi));
  const Real outlier = log_fall[0] - 2 * max(log_fall[1], 0);
  const Real weight = clamp(2 / kThickColumn * tau - 1, 0, 1) * clamp(1 - 2 * outlier, 0, 1);
  return {weight, weight * extrapolated};
}

// u in the first slab, as a function of v on its lower face. `entering` is the intensity for
// kIntensity, and otherwise BottomInflow::gradient.
//
//     kThickGas       u = S.
//     kFlux           v = mu gradient, which a large slope enforces. Beside the box, where the
//                     weight is 0, nothing enters.
//     kIntensity      u + v = I on the face.
//     kExtrapolated   I = S under a thin column, and u - S = slope (mu gradient - v) under a thick
//                     one. Thin slabs cannot give a safe gradient, so for them that tends to u = S.
template <class Real>
PRETILT_PURE LinearInV<Real> lower_boundary(LowerBoundary kind, float mu, Slab<Real> slab,
                                            Real face_source, Real entering, Real inflow_weight) {
  // So large a slope fixes v whatever the gas does. A larger one would cost float32's digits.
  constexpr float kFixedFlux = 1e4F;
  if (kind == LowerBoundary::kThickGas) return {slab.source, 0};
  if (kind == LowerBoundary::kFlux) {
    return {kFixedFlux * mu * entering + slab.source, select(inflow_weight > 0, kFixedFlux, 1)};
  }
  const OpenFace<Real> face(slab.sqrt_tau);
  const Real if_source_enters = face.fraction * (face_source - slab.source);
  if (kind == LowerBoundary::kIntensity)
    return {slab.source + (if_source_enters + (entering - face_source)), 1 + face.dtau};
  const Real thin = 1 - inflow_weight;
  const Real slope =
      (1 + face.dtau) * (inflow_weight * min(2 * slab.sqrt_tau * slab.sqrt_tau, 1) + thin);
  return {slab.source + (thin * if_source_enters + slope * mu * entering), slope};
}

// v on the top of the box, where u - v is the entering intensity. `u` is that in the last slab, and
// `source_rise` the rise of S from its centre to the top.
template <class Real>
PRETILT_PURE Real upper_boundary(LinearInV<Real> u, Real sqrt_tau, Real source_rise,
                                 Real entering) {
  const OpenFace<Real> face(sqrt_tau);
  return ((1 - face.fraction) * source_rise + u.offset - entering) / (u.slope + face.dtau + 1);
}

PRETILT_END_TARGET
