// Bounds on what a cell's ordinary slabs sample, from the cells that touch it. Values are relative
// to those at the cell's centre. See "Rays" and "Discontinuities" in
// docs/explanations/relaxation.md.
#pragma once

#include "scheme/relaxation/rules.hpp"
#include "scheme/spline_fit.hpp"

PRETILT_BEGIN_TARGET

template <class At>
PRETILT_PURE Neighbours<RealOf<At>> neighbours_of(const At& at) {
  return {triple_along(at, 0), triple_along(at, 1), triple_along(at, 2)};
}

// The neighbour's logs, less the cell's.
template <class Real>
PRETILT_PURE Logs<Real> difference_to(const Neighbours<Real>& cells, int axis, int side) {
  const Logs<Real>& own = cells[axis][1];
  const Logs<Real>& other = side == 0 ? cells[axis][0] : cells[axis][2];
  return {other.chi - own.chi, other.source - own.source};
}

template <class Real>
PRETILT_PURE Logs<Real> second_difference(const Neighbours<Real>& cells, int axis) {
  const Logs<Real> before = difference_to(cells, axis, 0);
  const Logs<Real> after = difference_to(cells, axis, 1);
  return {before.chi + after.chi, before.source + after.source};
}

// Rays find discontinuities between the spline's coefficients, which lie further apart than the
// cells' logs. This is the least `continuity` that the coefficients of two cells can have.
template <class Real>
PRETILT_PURE Real min_continuity(Real a, Real b, float overshoot, float lowest) {
  const Real jump = max(abs(a - b) + 2 * overshoot, kMaxSmoothDifference);
  const Real lower = 0.5F * (a + b - jump);
  return clamp(min(kDiscontinuity - jump, lower - lowest) * (1 / kDiscontinuityFade), 0, 1);
}

// False only if `min_continuity` is 1 toward all six neighbours.
template <class Real>
PRETILT_PURE bool coefficients_may_be_discontinuous(const Neighbours<Real>& cells) {
  const auto range = range_of(std::array{cells[0][0], cells[0][1], cells[0][2], cells[1][0],
                                         cells[1][2], cells[2][0], cells[2][2]});
  const auto may = [&](Real Logs<Real>::*log, float overshoot, float lowest) PRETILT_LAMBDA {
    return range[0].*log < max(range[1].*log - (kMaxSmoothDifference - 2 * overshoot),
                               lowest + kDiscontinuityFade + kMaxSmoothDifference / 2);
  };
  return any(may(&Logs<Real>::chi, kExtinctionOvershoot, kLogTransparent) ||
             may(&Logs<Real>::source, kSourceOvershoot, -kLogSourceRange));
}

// How many times denser, rarer and brighter than the cell its slabs may be throughout.
template <class Real>
struct Overshoot {
  Real denser, rarer, brighter;
};

// The fit moves a coefficient by `neighbour_weight` times the second difference. In smooth gas the
// next coefficients make up for that. Toward a discontinuity or a ghost layer none does, so the
// slabs there take the cell's coefficient for its value. `flat` holds the flattened cells.
template <class Real>
PRETILT_PURE Overshoot<Real> overshoot_of(const BoundRules& rules, const Neighbours<Real>& cells,
                                          const Neighbours<Real>& flat) {
  Overshoot<Real> logs{0, 0, 0};
  PRETILT_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const Logs<Real>& own = cells[axis][1];
    const Real inside = axis == 2 && rules.is_end_layer ? 0.0F : 1.0F;
    Logs<Real> kept{inside, inside};
    PRETILT_UNROLL
    for (int m = 0; m < 3; m += 2) {
      const Logs<Real>& other = cells[axis][m];
      const Real chi = min_continuity(own.chi, other.chi, kExtinctionOvershoot, kLogTransparent);
      const Real source =
          min_continuity(own.source, other.source, kSourceOvershoot, -kLogSourceRange);
      kept = {min(kept.chi, chi), min(kept.source, chi * source)};
    }
    const Logs<Real> curvature = second_difference(flat, axis);
    logs.denser += (1 - kept.chi) * max(rules.neighbour_weight * curvature.chi, 0);
    logs.rarer -= (1 - kept.chi) * min(rules.neighbour_weight * curvature.chi, 0);
    logs.brighter += (1 - kept.source) * max(rules.neighbour_weight * curvature.source, 0);
  }
  const auto [smooth, jump] =
      fit_limits<Real>([&](int axis) PRETILT_LAMBDA { return cells[axis]; });
  return {polygon_exp2(min(logs.denser, min(smooth.chi, jump.chi))),
          polygon_exp2(min(logs.rarer, min(smooth.chi, jump.chi))),
          polygon_exp2(min(logs.brighter, min(smooth.source, jump.source)))};
}

// A discontinuity takes a whole difference out of the slabs' logs while the jump of the extinction
// grows by kDiscontinuityFade. A slab's logs hold at most half of that difference. These are their
// changes, per change of the cell's log extinction.
template <class Real>
PRETILT_PURE Logs<Real> slopes_of_flattening(const Neighbours<Real>& cells) {
  Logs<Real> slopes{0, 0};
  PRETILT_UNROLL
  for (int face = 0; face < 6; ++face) {
    const Logs<Real>& own = cells[0][1];
    const Logs<Real>& other = cells[face / 2][face % 2 * 2];
    const Real jump = abs(own.chi - other.chi);
    const Real begun =
        1 - min_continuity(own.chi, other.chi, kExtinctionOvershoot, kLogTransparent);
    // The slope tapers off over a second fade, so that the bound stays continuous.
    const Real left =
        min(kDiscontinuity + kDiscontinuityFade - jump, min(own.chi, other.chi) - kLogTransparent);
    const Real slope =
        0.5F / kDiscontinuityFade * begun * clamp(left * (1 / kDiscontinuityFade), 0, 1);
    slopes.chi += slope * jump;
    slopes.source += slope * (abs(own.source - other.source) *
                              continuity(own.source, other.source, -kLogSourceRange));
  }
  return slopes;
}

// The fourth root of a neighbour's free path 1 / chi, over the cell's. Free paths set the greatest
// rate at a star's surface, so they take the exact exponential, unless the surroundings know it.
template <class At>
PRETILT_PURE auto root_of_free_path(const At& at, int x, int y, int z) {
  if constexpr (requires { at.root_of_free_path(x, y, z); }) {
    return at.root_of_free_path(x, y, z);
  } else {
    return exp2(0.25F * (at(0, 0, 0).chi - at(x, y, z).chi));
  }
}

// Values on a cell's face, where the scheme takes geometric means.
template <class Real>
struct FaceValues {
  Real source, emissivity;  // of the cell's own slabs, which are flat toward a discontinuity
  Real sqrt_free_path;      // between them and the neighbour's, even across one
};

template <class At, class Real>
PRETILT_PURE ByFace<FaceValues<Real>> face_values(const At& at, const Neighbours<Real>& flat) {
  const auto face = [&](int axis, int side) PRETILT_LAMBDA {
    const Logs<Real> difference = difference_to(flat, axis, side);
    const int step = 2 * side - 1;
    return FaceValues<Real>{
        polygon_exp2(difference.source, 0.5F),
        polygon_exp2(difference.source + difference.chi, 0.5F),
        root_of_free_path(at, axis == 0 ? step : 0, axis == 1 ? step : 0, axis == 2 ? step : 0)};
  };
  return {{{face(0, 0), face(0, 1)}, {face(1, 0), face(1, 1)}, {face(2, 0), face(2, 1)}}};
}

// By Simpson's rule, six times how far the mean along an axis lies above the value in the middle,
// if it does. The values at the two ends have weights.
template <class Real>
PRETILT_PURE Real excess_of_mean(Real before, Real weight_before, Real middle, Real after,
                                 Real weight_after) {
  return max(before * weight_before + (after * weight_after - (middle + middle)), 0);
}

template <class Real>
struct SlabMeans {
  Real emissivity;         // over the cell
  ByFace<Real> free_path;  // over each face, weighted by the source function
};

// Simpson's rule on the cell's centre, its 6 faces and its 12 edges. An edge lies amid four cells.
template <class At, class Real>
PRETILT_PURE SlabMeans<Real> slab_means(const At& at, const BoundRules& rules,
                                        const Neighbours<Real>& flat,
                                        const ByFace<FaceValues<Real>>& faces) {
  const auto free_path_on = [&](int axis, int side) PRETILT_LAMBDA {
    return faces[axis][side].sqrt_free_path * faces[axis][side].sqrt_free_path;
  };
  SlabMeans<Real> means;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  means.emissivity = 1;
  PRETILT_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const auto& [before, after] = faces[axis];
    // On a face, the spline is the mean of two coefficients.
    const Real offset = rules.neighbour_weight * second_difference(flat, axis).chi;
    const Real overshoot = polygon_exp2(clamp(offset, 0, kExtinctionOvershoot), 0.5F);
    means.emissivity += 1.0F / 6 * max(overshoot * (before.emissivity + after.emissivity) - 2, 0);
    means.free_path[axis] = {free_path_on(axis, 0), free_path_on(axis, 1)};
  }
  PRETILT_UNROLL
  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3;
    Real free_path[2][2];  // on the edges, by the sides along the axes a and b
    Real extinction[2][2];
    PRETILT_UNROLL
    for (int edge = 0; edge < 4; ++edge) {
      const int i = edge / 2;
      const int j = edge % 2;
      int offset[3] = {0, 0, 0};
      offset[a] = 2 * i - 1;
      offset[b] = 2 * j - 1;
      // A ray's next slab may also lie in the diagonal cell, with none between them.
      const Real root = root_of_free_path(at, offset[0], offset[1], offset[2]);
      free_path[i][j] = root * max(faces[a][i].sqrt_free_path * faces[b][j].sqrt_free_path, root);
      const Real diagonal = at(offset[0], offset[1], offset[2]).chi;
      extinction[i][j] = polygon_exp2(diagonal + (difference_to(flat, a, i).chi - flat[a][1].chi) +
                                          difference_to(flat, b, j).chi,
                                      0.25F);
    }
    const auto& [low_a, high_a] = faces[a];
    const auto& [low_b, high_b] = faces[b];
    const Real on_edges =
        low_a.source * (extinction[0][0] * low_b.source + extinction[0][1] * high_b.source) +
        high_a.source * (extinction[1][0] * low_b.source + extinction[1][1] * high_b.source);
    const Real on_faces =
        (low_a.emissivity + high_a.emissivity) + (low_b.emissivity + high_b.emissivity);
    means.emissivity += max(on_edges - 2 * on_faces + 4, 0) * (1.0F / 36);
    PRETILT_UNROLL
    for (int side = 0; side < 2; ++side) {
      means.free_path[a][side] +=
          1.0F / 6 *
          excess_of_mean(free_path[side][0], low_b.source, free_path_on(a, side),
                         free_path[side][1], high_b.source);
      means.free_path[b][side] +=
          1.0F / 6 *
          excess_of_mean(free_path[0][side], low_a.source, free_path_on(b, side),
                         free_path[1][side], high_a.source);
    }
  }
  return means;
}

PRETILT_END_TARGET
