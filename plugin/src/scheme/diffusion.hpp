// The diffusion limit, for layers whose cells are all thick:
//
//     F = -4 pi K grad(S) / chi,        Q = -div F,        J = S.
//
// K holds the second moments of the angle quadrature, so that the limit agrees with the rays. The
// extinction on a face is the geometric mean of its two cells'. See "Deep layers" in
// docs/explanations/method.md.
#pragma once

#include "scheme/interpolation.hpp"

namespace pretilt {

// For each face of a cell: K, over the distance to the neighbour and the cell's size across it.
struct Conductances {
  float x, y, below, above;
};

// The weights of the fall of S across a cell's two faces along one axis.
struct FacePair {
  int axis;
  float before, after;
  bool over_extinction;  // true for the flux, and false for the force
};

}  // namespace pretilt

PRETILT_BEGIN_TARGET

template <class Real>
PRETILT_PURE Real free_path_between(Logs<Real> from, Logs<Real> to) {
  return exp2(-0.5F * (from.chi + to.chi));
}

template <class Real>
PRETILT_PURE Real flux_between(Logs<Real> from, Logs<Real> to) {
  return (exp2(from.source) - exp2(to.source)) * free_path_between(from, to);
}

// Q / 4 pi. from(x, y, z) gives the flux into the cell from its neighbour at that offset.
template <class Inflow>
PRETILT_PURE auto heating_by(const Inflow& from, const Conductances& faces) {
  return faces.below * from(0, 0, -1) + faces.above * from(0, 0, 1) +
         faces.x * (from(-1, 0, 0) + from(1, 0, 0)) + faces.y * (from(0, -1, 0) + from(0, 1, 0));
}

template <class At>
PRETILT_PURE auto diffusion_heating(const At& at, const Conductances& faces) {
  return heating_by([&](int x, int y, int z)
                        PRETILT_LAMBDA { return flux_between(at(x, y, z), at(0, 0, 0)); },
                    faces);
}

// One component of -grad(S) / chi or of -grad(S), at the cell's centre.
template <class At, class Real = RealOf<At>>
PRETILT_PURE Real diffusion_vector(const At& at, const FacePair& faces) {
  const auto fall = [&](Logs<Real> from, Logs<Real> to) PRETILT_LAMBDA {
    return faces.over_extinction ? flux_between(from, to) : exp2(from.source) - exp2(to.source);
  };
  const auto [before, own, after] = triple_along(at, faces.axis);
  return faces.before * fall(before, own) + faces.after * fall(own, after);
}

// S at the centre, or its mean over the cell from a parabola along each axis. 0 if transparent.
template <class At, class Real = RealOf<At>>
PRETILT_PURE Real source_of_cell(const At& at, bool as_mean) {
  const Real own = source_from(at(0, 0, 0).source);
  Real source = own;
  for (int axis = 0; as_mean && axis < 3; ++axis) {
    const Real around = exp2(along(at, axis, -1).source) + exp2(along(at, axis, 1).source);
    source += 1.0F / 24 * (around - own - own);
  }
  return select(at(0, 0, 0).chi > kLogTransparent, source, 0);
}

PRETILT_END_TARGET
