// The transfer equation along one ray, for both directions at once, by the Feautrier method. With
// tau rising along the upward direction,
//
//     u = (I_up + I_down) / 2,    v = (I_up - I_down) / 2,    du/dtau = -v,    dv/dtau = S - u.
//
// The ray is cut into finite volumes, the slabs. u lies at their centres, and v on their faces.
// Slab k has the optical thickness V, and its centre lies dtau from that of the slab below:
//
//     u_k - u_(k-1) = -dtau v_lower,        gain_k = v_lower - v_upper = V (u_k - S_k).
//
// This is a tridiagonal system. Forward elimination goes up the ray, and keeps u_k and gain_k as
// linear functions of v_upper. The upper boundary then fixes v, and back substitution goes down.
// See "Along a ray" in docs/explanations/method.md.
#pragma once

#include "scheme/interpolation.hpp"

PRETILT_BEGIN_TARGET

// A quantity as a function of v on one face.
template <class Real>
struct LinearInV {
  Real offset, slope;

  PRETILT_PURE Real at(Real v) const { return offset - slope * v; }
};

template <class Real>
struct Slab {
  Real sqrt_tau;  // the square root of V, since geometric means of two slabs are needed
  Real source;
};

// From log S at a slab's middle, and the spline's coefficient of it in the cell that holds the
// slab.
template <class Real>
PRETILT_PURE Real slab_source(const Real& log_source, const Real& own_coefficient) {
  return exp2(min(log_source, own_coefficient + kMaxSourceExcess));
}

// The same with the extinction, and log(length) / 2.
template <class Real>
PRETILT_PURE Slab<Real> slab_from(Logs<Real> logs, Real own_coefficient, Real log_sqrt_length) {
  return {exp2(0.5F * logs.chi + log_sqrt_length), slab_source(logs.source, own_coefficient)};
}

// Between a slab's centre and a face that borders on vacuum, dtau is not V / 2 but
// 1 + V / 2 - sqrt(1 + V^2 / 4). An isothermal half-space then emits exactly I = S, however thick
// its slabs are.
template <class Real>
struct OpenFace {
  PRETILT_PURE explicit OpenFace(Real sqrt_tau) {
    const Real half = 0.5F * min(sqrt_tau * sqrt_tau, 1e18F);
    fraction = 2 / (1 + half + sqrt(half * half + 1));
    dtau = half * fraction;
  }
  Real fraction;  // dtau over V / 2
  Real dtau;
};

// Within 0.08 of OpenFace::dtau. The reciprocal is linear between powers of two, so a thin slab
// gets 0.425 V, just under V / 2. An exact division would give it twice that.
template <class Real>
PRETILT_PURE Real approximate_open_dtau(Real sqrt_tau) {
  return 1 - polygon_reciprocal(0.85F * sqrt_tau * sqrt_tau + 1);
}

// dtau between the centres of two slabs, from the geometric mean of their extinctions. `spacing` is
// their distance over the geometric mean of their lengths. At a jump, dtau must not fall below that
// of the thicker slab's open face, or that slab would be brighter than a black body.
template <class Real>
PRETILT_PURE Real dtau_between(Real sqrt_tau_below, Real sqrt_tau, Real spacing) {
  return max(spacing * sqrt_tau_below * sqrt_tau,
             approximate_open_dtau(max(sqrt_tau, sqrt_tau_below)));
}

// Both are functions of v on the slab's upper face.
template <class Real>
struct Eliminated {
  LinearInV<Real> u, gain;
};

// One row of the forward elimination. `u` is that at the slab's centre, as a function of v on its
// lower face. No exponential of tau appears, and nothing cancels at any thickness.
template <class Real>
PRETILT_PURE Eliminated<Real> eliminate(LinearInV<Real> u, Slab<Real> slab) {
  const Real tau = slab.sqrt_tau * slab.sqrt_tau;
  const Real per_pivot = 1 / (tau * u.slope + 1);
  const Real slope = u.slope * per_pivot;
  const Real gain_slope = tau * slope;
  const Real excess = u.offset - slab.source;
  return {{u.offset - gain_slope * excess, slope}, {tau * excess * per_pivot, gain_slope}};
}

// A cell-averaged slab lies on the upper face of the ordinary slab below it. This is dtau from that
// slab's centre to the face: V / 2 for a thin slab, and that of an open face from 1 / 4 on.
template <class Real>
PRETILT_PURE Real dtau_to_upper_face(Real sqrt_tau) {
  return max(approximate_open_dtau(sqrt_tau), min(0.5F * sqrt_tau * sqrt_tau, 0.25F));
}

template <class Real>
struct EliminatedAverage {
  LinearInV<Real> upper_u;  // on the slab's upper face
  LinearInV<Real> mean_u, gain;
};

// The same row for a cell-averaged slab of the thickness 2 half_tau. `u` is that on its lower face.
// Its u and v are the means of those on its faces (the trapezoidal rule), which is exact for a
// uniform or a linear source function, and positive up to a thickness of 2. The mean u shares no
// product with a sum, so a compiler fuses the others alike whether or not that mean is wanted.
template <class Real>
PRETILT_PURE EliminatedAverage<Real> eliminate_average(LinearInV<Real> u, Real half_tau,
                                                       Real source) {
  const Real to_centre = u.slope + half_tau;
  const Real per_pivot = 1 / (half_tau * (to_centre + u.slope) + 1);
  const Real coupling = (half_tau + half_tau) * per_pivot;
  const Real gain_slope = coupling * to_centre;
  const Real excess = u.offset - source;
  return {{u.offset - gain_slope * excess, (to_centre + half_tau) - gain_slope * to_centre},
          {u.offset - 0.5F * coupling * (to_centre + u.slope) * excess, per_pivot * to_centre},
          {coupling * excess, gain_slope}};
}

// The radiative force on a slab is the integral of v dtau, and so the fall of u across it. Taken as
// V times the mean v, an opaque slab beside vacuum would get many times the momentum that the
// radiation carries. So two slabs divide the fall of u between their centres as their thicknesses.
template <class Real>
struct ForceOnHalves {
  Real below, above;  // the face, through which the flux is v
};

template <class Real>
PRETILT_PURE ForceOnHalves<Real> force_around_face(Real sqrt_tau_below, Real sqrt_tau, Real spacing,
                                                   Real v) {
  const Real both = sqrt_tau * sqrt_tau + sqrt_tau_below * sqrt_tau_below;
  const Real per_tau = dtau_between(sqrt_tau_below, sqrt_tau, spacing) * v / max(both, 0x1p-126F);
  return {per_tau * sqrt_tau_below * sqrt_tau_below, per_tau * sqrt_tau * sqrt_tau};
}

// The whole force on the first or last slab of a ray. The part next to the boundary feels the flux
// through it, and the rest of the outer half feels what the inner half does.
template <class Real>
PRETILT_PURE Real force_on_end_slab(Real sqrt_tau, Real on_inner_half, Real boundary_v) {
  const OpenFace<Real> face(sqrt_tau);
  return (2 - face.fraction) * on_inner_half + face.dtau * boundary_v;
}

// A collimated beam has u = -v, and Beer's law makes its u and gain linear in v too.
template <class Real>
PRETILT_PURE Eliminated<Real> attenuate_beam(Real sqrt_tau) {
  const Real tau = sqrt_tau * sqrt_tau;
  // The series of (1 - exp(-tau)) / tau, where that would cancel.
  const Real thin = min(tau, 0.25F);
  Real series = 1;
  for (int order = 6; order > 1; --order)
    series = 1 - thin * (1 / static_cast<float>(order)) * series;
  const Real absorbed = 1 - transmission(tau);
  return {{0, select(tau > thin, absorbed / max(tau, 0.25F), series)},
          {0, select(tau > thin, absorbed, tau * series)}};
}

PRETILT_END_TARGET
