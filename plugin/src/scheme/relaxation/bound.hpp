// A bound on a cell's response -dQ / dln T in one band, over 4 pi. Its relaxation rate is that over
// c_V T. docs/explanations/relaxation.md derives each term.
#pragma once

#include "scheme/relaxation/slab_bounds.hpp"

PRETILT_BEGIN_TARGET

// dln S / dln T and dln chi / dln T, at fixed density.
template <class Real>
struct LogDerivatives {
  Real source, chi;
};

// Gershgorin's sum over the cell's column of the diffusion limit's Jacobian, times chi / S:
//
//     sum over faces of 2 G |s + n (S' / S - 1) / 2|,   with s and n the two derivatives.
template <class Real>
PRETILT_PURE Real diffusion_response(const BoundRules& rules, const Neighbours<Real>& cells,
                                     LogDerivatives<Real> derivative) {
  Real sum = 0;
  PRETILT_UNROLL
  for (int face = 0; face < 6; ++face) {
    const Logs<Real> difference = difference_to(cells, face / 2, face % 2);
    // The limit keeps the products within float32.
    const Real rise = polygon_exp2(min(difference.source, kDiscontinuity)) - 1;
    sum += rules.by_diffusion[face / 2][face % 2] * polygon_exp2(difference.chi, -0.5F) *
           max(abs(0.5F * derivative.chi * rise + derivative.source), derivative.source);
  }
  return sum;
}

// The rays' response in thick gas, K = sum of 2 G S over the faces, per dln S and over the cell's
// S. `jumps` is how far the source function is discontinuous across each face. Its whole jump then
// lies between two slabs, so the face conducts as between black bodies. Without `Flattens`, no
// face has a jump or is open.
template <bool Flattens, class Real>
PRETILT_PURE Real thick_limit(const BoundRules& rules, const ByFace<FaceValues<Real>>& faces,
                              const SlabMeans<Real>& means, const ByFace<Real>& jumps,
                              Real free_path) {
  // A thin slab emits through an open face with its own source function, and an opaque one with
  // that on the face. The latter's weight is at most V / (2 + V), and a layer has two slabs or
  // more.
  const Real opaque = 1 / (2 * rules.black_body[2] * free_path + 1);
  const Real open_gain =
      opaque * (rules.opaque_end_factor - rules.thin_end_factor) + rules.thin_end_factor;
  Real sum = 0;
  PRETILT_UNROLL
  for (int face = 0; face < 6; ++face) {
    const int axis = face / 2;
    const int side = face % 2;
    Real conductance = rules.by_rays[axis][side] * (free_path * means.free_path[axis][side]);
    if constexpr (Flattens)
      conductance +=
          open_gain * rules.by_open_face[axis][side] + jumps[axis][side] * rules.black_body[axis];
    conductance = min(conductance, rules.black_body[axis]);
    // Toward dimmer gas, the last slab lies between the centre and the face.
    const Real source = faces[axis][side].source;
    sum += conductance * max(source, 0.5F * source + 0.5F);
  }
  return sum;
}

// Discontinuities and cell averaging fade in with the extinction. This is how much that changes the
// heating, with either sign, per dln chi.
template <class Real>
struct FadeResponse {
  Real by_source;   // over the cell's S
  Real by_heating;  // over the magnitude of its heating
};

// Per dln S, and over the cell's S.
template <class Real>
struct RayResponse {
  Real thin;      // V
  Real shielded;  // 1 / (1 / V + 1 / K)
  FadeResponse<Real> fade;
};

template <class Real>
struct OrdinarySlabs {
  RayResponse<Real> response;
  Overshoot<Real> overshoot;
};

// Without `Flattens`, the caller promises that neither a discontinuity nor a ghost layer is near.
template <bool Flattens, class At, class Real>
PRETILT_PURE OrdinarySlabs<Real> ordinary_slabs(const At& at, const BoundRules& rules, Real chi) {
  const Neighbours<Real> cells = neighbours_of(at);
  Neighbours<Real> flat = cells;
  Overshoot<Real> overshoot{1, 1, 1};
  ByFace<Real> jumps{{{0, 0}, {0, 0}, {0, 0}}};
  Logs<Real> flattening{0, 0};
  if constexpr (Flattens) {
    PRETILT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const auto& [before, own, after] = cells[axis];
      flat[axis] = flattened<1>(cells[axis]);
      jumps[axis] = {1 - continuity(own.source, before.source, -kLogSourceRange),
                     1 - continuity(own.source, after.source, -kLogSourceRange)};
    }
    overshoot = overshoot_of(rules, cells, flat);
    flattening = slopes_of_flattening(cells);
  }
  const ByFace<FaceValues<Real>> faces = face_values(at, flat);
  const SlabMeans<Real> means = slab_means(at, rules, flat, faces);
  const Real thin = rules.thin_factor * chi * overshoot.denser * means.emissivity;
  const Real thick = thick_limit<Flattens>(rules, faces, means, jumps, overshoot.rarer / chi);
  const Real shielded = overshoot.brighter * thin * (thick / (thin + thick));
  return {{overshoot.brighter * thin, shielded, {flattening.source * shielded, flattening.chi}},
          overshoot};
}

// How far the heating of a cell's averaged gas may lie from that of its ordinary slabs. The two
// agree where the logs are straight. Curvature shifts the cell's means, and a few slabs may miss
// that. Only the slabs see the overshoot and the cell's edges. `averaged` is the averaged gas's V.
template <class Real>
PRETILT_PURE FadeResponse<Real> gap_between_treatments(const Neighbours<Real>& cells,
                                                       const OrdinarySlabs<Real>& slabs,
                                                       Real averaged, Real ordinary) {
  Logs<Real> curvature{0, 0};
  PRETILT_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const Logs<Real> second = second_difference(cells, axis);
    curvature = {curvature.chi + abs(second.chi), curvature.source + abs(second.source)};
  }
  const auto shift = [](Real logs)
                         PRETILT_LAMBDA { return exp2(1.0F / 24 * min(logs, kDiscontinuity)); };
  // The gap over the known mix, if the treatment with this weight gives `ratio` times the other.
  const auto over_mix = [](Real ratio, Real weight)
                            PRETILT_LAMBDA { return (ratio - 1) / (weight * (ratio - 1) + 1); };
  const Real either_way = shift(curvature.chi + curvature.source);
  return {slabs.response.shielded * over_mix(shift(curvature.source) * slabs.overshoot.brighter, 1),
          max(over_mix(either_way * max(slabs.response.thin / averaged, 1), ordinary),
              over_mix(either_way * slabs.overshoot.rarer, 1 - ordinary))};
}

// The fraction of a cell's gas that ordinary slabs resolve.
template <class Real>
struct OrdinaryFraction {
  Real value;
  Real slope;  // per dln chi; it tapers off over a second fade, so that the bound is continuous
};

template <class At, class Real = RealOf<At>>
PRETILT_PURE OrdinaryFraction<Real> ordinary_fraction(const At& at, const AveragingRules& rules) {
  if (rules.all_averaged) return {0, 0};
  if (all(at(0, 0, 0).chi > rules.log_thin + 2 * kAveragingFade)) return {1, 0};
  const Real root = sqrt_ordinary_fraction(at, rules.log_thin);
  const Real beyond = sqrt_ordinary_fraction(at, rules.log_thin + kAveragingFade);
  return {root * root, (root - beyond) * (2 * std::numbers::log2e_v<float> / kAveragingFade)};
}

// Averaged gas has only the thin limit, with its slab's emissivity or that at the cell's centre.
template <class At, class Real>
PRETILT_PURE RayResponse<Real> ray_response(const At& at, const BoundRules& rules, Real chi,
                                            const OrdinaryFraction<Real>& ordinary) {
  const Real fraction = ordinary.value;
  const bool fades = !all(ordinary.slope == 0);
  Real averaged = 0;
  if (fades || !all(fraction == 1)) {
    const Logs<Real> own = at(0, 0, 0);
    const Logs<Real> means = log_cell_means(at, rules.averaging);
    averaged = rules.thin_factor * chi *
               polygon_exp2(max((means.chi - own.chi) + (means.source - own.source), 0));
  }
  if (all(fraction == 0)) return {averaged, averaged, {0, 0}};
  const OrdinarySlabs<Real> slabs =
      rules.is_end_layer || coefficients_may_be_discontinuous(neighbours_of(at))
          ? ordinary_slabs<true>(at, rules, chi)
          : ordinary_slabs<false>(at, rules, chi);
  const auto& [thin, shielded, by_flattening] = slabs.response;
  FadeResponse<Real> fade{fraction * by_flattening.by_source, fraction * by_flattening.by_heating};
  if (fades) {
    const auto gap = gap_between_treatments(neighbours_of(at), slabs, averaged, fraction);
    fade.by_source += ordinary.slope * gap.by_source;
    fade.by_heating += ordinary.slope * gap.by_heating;
  }
  const Real rest = (1 - fraction) * averaged;
  return {fraction * thin + rest, fraction * shielded + rest, fade};
}

// The response is (by_source + fade.by_source) S - weight Q + fade.by_heating |Q|.
template <class Real>
struct BandResponse {
  Real by_source;  // through the change of the source function
  Real weight;     // through that of the extinction
  FadeResponse<Real> fade;
};

// Without `MayHaveRays`, the caller promises that the layer only diffuses.
template <bool MayHaveRays = true, class At, class Real>
PRETILT_PURE BandResponse<Real> band_response(const At& at, const BoundRules& rules, Real chi,
                                              LogDerivatives<Real> derivative) {
  Real diffusive = 0;
  if (!MayHaveRays || rules.ray_weight < 1) {
    diffusive =
        (1 - rules.ray_weight) / chi * diffusion_response(rules, neighbours_of(at), derivative);
  }
  if (!MayHaveRays || rules.ray_weight == 0) return {diffusive, 0, {0, 0}};
  const OrdinaryFraction<Real> ordinary = ordinary_fraction(at, rules.averaging);
  const RayResponse<Real> rays = ray_response(at, rules, chi, ordinary);
  // dln Q / dln chi is 1 in thin gas, and -1 in thick gas. A change of the extinction reaches
  // ordinary thin slabs through the same spline as one of the source function.
  const Real slope = 2 * (rays.shielded / rays.thin) - 1;
  const Real through_spline = ordinary.value * (rules.thin_factor - 1) * max(slope, 0) + slope;
  const Real n = rules.ray_weight * derivative.chi;
  return {rules.ray_weight * derivative.source * rays.shielded + diffusive,
          n * through_spline,
          {abs(n) * rays.fade.by_source, abs(n) * rays.fade.by_heating}};
}

// With scattering, B acts on S only through the absorption epsilon chi. So the response D without
// scattering is multiplied by epsilon chi / (epsilon chi + (1 - epsilon) D). `mean_chi` is the
// cell's mean, and `absorption_derivative` is dln(epsilon chi) / dln T.
template <class Real>
PRETILT_PURE BandResponse<Real> with_scattering(const BandResponse<Real>& response,
                                                LogDerivatives<Real> derivative, Real epsilon,
                                                Real mean_chi, Real absorption_derivative) {
  const Real by_absorption = derivative.source * epsilon * mean_chi;
  const Real per_both = 1 / max((1 - epsilon) * response.by_source + by_absorption, 1e-37F);
  const Real factor = by_absorption * per_both;
  return {factor * response.by_source,
          factor * response.weight +
              response.by_source * per_both * (absorption_derivative - epsilon * derivative.chi),
          {factor * response.fade.by_source, response.fade.by_heating}};
}

// The response of all bands, from the sums of their terms in S and in Q. The latter count only
// where they damp. The least response is a black body's, 4 |Q|, so that a stable step changes T by
// half at most, however far the cell is from radiative equilibrium.
template <class Real>
PRETILT_PURE Real total_response(Real by_source, Real by_heating, Real heating) {
  return max(by_source + (by_heating + abs(by_heating)) / 2, 4 * abs(heating));
}

PRETILT_END_TARGET
