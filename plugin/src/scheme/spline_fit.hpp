// The limiter of the B-spline's coefficients, and the ghost layers that the spline reads beyond the
// box. See "Slabs" in docs/explanations/method.md.
#pragma once

#include "scheme/interpolation.hpp"

namespace pretilt {

// The differences between four pairs of adjacent layers near an end of the box. Each is scaled to
// the distance between the end layer and its ghost.
struct GhostRules {
  struct Pair {
    Index outer, inner;  // layers
    float scale;
  };
  std::array<Pair, 2> limiting;      // the two outermost pairs
  std::array<Pair, 2> extrapolated;  // the nearer comes first
  float lever;                       // of that extrapolation
};

}  // namespace pretilt

PRETILT_BEGIN_TARGET

template <class Real>
PRETILT_PURE Real minmod(Real a, Real b) {
  return max(min(a, b), 0) + min(max(a, b), 0);
}

// One log in a ghost cell, from in_layer(k) of its column. The difference to the ghost continues
// two differences further in, and the minmod of the two outermost ones limits it.
template <class InLayer>
PRETILT_PURE auto ghost_log(const GhostRules& rules, const InLayer& in_layer, bool is_source) {
  const auto across = [&](const GhostRules::Pair& pair) PRETILT_LAMBDA {
    return (in_layer(pair.outer) - in_layer(pair.inner)) * pair.scale;
  };
  const auto near = across(rules.extrapolated[0]);
  const auto difference = minmod(near + rules.lever * (near - across(rules.extrapolated[1])),
                                 2 * minmod(across(rules.limiting[0]), across(rules.limiting[1])));
  const float limit = is_source ? kMaxGhostSourceDifference : kMaxGhostExtinctionDifference;
  return clamp(in_layer(rules.limiting[0].outer) + clamp(difference, -limit, limit),
               is_source ? -kLogSourceRange : kLogTransparent,
               is_source ? kLogSourceRange : kLogOpaque);
}

// Here and below, without `Discontinuous` the caller promises that there is no discontinuity.
template <bool Discontinuous, class Real>
PRETILT_PURE Triple<Real> flattened_if_needed(const Triple<Real>& cells) {
  return Discontinuous && may_be_discontinuous(cells) ? flattened<1>(cells) : cells;
}

// How far a coefficient may leave its cell's log. A B-spline stays within the range of its
// coefficients, so these limit its overshoot.
template <class Real>
struct FitLimits {
  // It may go far only where the cell differs from both its neighbours along an axis, and so not
  // on the edge of a plateau.
  Logs<Real> by_differences;
  // Nor may it widen a jump into a discontinuity: rays would then take a coefficient for the value.
  Logs<Real> by_discontinuity;
};

// triple(axis) returns the cell between its two neighbours.
template <class Real, bool Discontinuous = true, class TripleAlong>
PRETILT_PURE FitLimits<Real> fit_limits(const TripleAlong& triple) {
  // A jump that is being flattened counts whole until this many times its remainder is less.
  constexpr float kFlattenedJump = 4;
  Logs<Real> allowed{kExtinctionOvershoot, kSourceOvershoot};
  Logs<Real> jump{0, 0};
  PRETILT_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const Triple<Real> cells = triple(axis);
    const Triple<Real> flat = flattened_if_needed<Discontinuous>(cells);
    const auto add = [&](Real Logs<Real>::*log) PRETILT_LAMBDA {
      const auto to = [&](const Logs<Real>& other)
                          PRETILT_LAMBDA { return abs(other.*log - cells[1].*log); };
      allowed.*log += 0.5F * min(to(flat[0]), to(flat[2]));
      const auto jump_to = [&](int m) PRETILT_LAMBDA {
        return Discontinuous ? min(to(cells[m]), kFlattenedJump * to(flat[m])) : to(cells[m]);
      };
      jump.*log = max(jump.*log, max(jump_to(0), jump_to(2)));
    };
    add(&Logs<Real>::chi);
    add(&Logs<Real>::source);
  }
  return {allowed,
          {max(0.5F * (kMaxSmoothDifference - jump.chi), kExtinctionOvershoot),
           max(0.5F * (kMaxSmoothDifference - jump.source), kSourceOvershoot)}};
}

// FitLimits::by_differences of the source function, were it judged by the emissivity chi S.
template <class Real, class TripleAlong>
PRETILT_PURE Real emissivity_limit(const TripleAlong& triple) {
  Real allowed = kSourceOvershoot;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [before, own, after] = flattened_if_needed<true>(triple(axis));
    const Real emissivity = own.chi + own.source;
    allowed += 0.5F * min(abs(before.chi + before.source - emissivity),
                          abs(after.chi + after.source - emissivity));
  }
  return allowed;
}

// A cell's coefficients, from those that the linear fit gave. `thin` is the fraction of its gas
// that is optically thin and yet has ordinary slabs. Such gas sends out chi S and not S, so its
// coefficient of log S may also go as far as keeps log(chi S) within the limit.
template <bool Discontinuous = true, class Real, class At>
PRETILT_PURE Logs<Real> limited_coefficients(const At& at, Logs<Real> fitted, Real thin) {
  const auto triple = [&](int axis) PRETILT_LAMBDA { return triple_along(at, axis); };
  const FitLimits<Real> limits = fit_limits<Real, Discontinuous>(triple);
  const Logs<Real> own = at(0, 0, 0);
  const auto limited = [&](Real Logs<Real>::*log, Real down, Real up, float lowest,
                           float highest) PRETILT_LAMBDA {
    const Real farthest = limits.by_discontinuity.*log;
    const Real value =
        clamp(fitted.*log, own.*log - min(down, farthest), own.*log + min(up, farthest));
    if constexpr (!Discontinuous) return clamp(value, lowest, highest);
    return select(own.*log > lowest, clamp(value, lowest, highest), lowest);
  };
  const Real chi = limited(&Logs<Real>::chi, limits.by_differences.chi, limits.by_differences.chi,
                           kLogTransparent, kLogOpaque);
  Real down = limits.by_differences.source;
  Real up = down;
  if (any(thin > 0)) {
    const Real extra = emissivity_limit<Real>(triple) - limits.by_differences.source;
    down += thin * max(extra + (chi - own.chi), 0);
    up += thin * max(extra - (chi - own.chi), 0);
  }
  return {chi, limited(&Logs<Real>::source, down, up, -kLogSourceRange, kLogSourceRange)};
}

PRETILT_END_TARGET
