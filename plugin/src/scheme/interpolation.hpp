// Interpolation of log extinction and log source function along one axis, which never crosses a
// discontinuity. See "Discontinuities" in docs/explanations/method.md.
#pragma once

#include <array>

#include "scheme/limits.hpp"
#include "support/grid/spline.hpp"
#include "support/simd/real.hpp"

PRETILT_BEGIN_TARGET

template <class Real>
struct Logs {
  Real chi, source;
};

// The lower ends of the two ranges stand for zero.
template <class Real>
PRETILT_PURE Real extinction_from(Real log) {
  return select(log > kLogTransparent, exp2(log), 0);
}
template <class Real>
PRETILT_PURE Real source_from(Real log) {
  return select(log > -kLogSourceRange, exp2(log), 0);
}

// A cell between its two neighbours along one axis, and the same along x, y and z.
template <class Real>
using Triple = std::array<Logs<Real>, 3>;
template <class Real>
using Neighbours = std::array<Triple<Real>, 3>;

// The functions of a cell take its surroundings as a function: at(x, y, z) returns the logs of the
// cell at that offset. So they need not know how a back end stores its fields.
template <class At>
using RealOf = decltype(std::declval<At>()(0, 0, 0).chi);

// The logs of the cell that lies `cells` away along an axis. The axes x, y and z are 0, 1 and 2.
template <class At>
PRETILT_PURE auto along(const At& at, int axis, int cells) {
  return at(axis == 0 ? cells : 0, axis == 1 ? cells : 0, axis == 2 ? cells : 0);
}

template <class At>
PRETILT_PURE Triple<RealOf<At>> triple_along(const At& at, int axis) {
  return {along(at, axis, -1), at(0, 0, 0), along(at, axis, 1)};
}

// 1 between ordinary neighbours. It fades to 0 across a discontinuity, or as either log nears
// `lowest`.
template <class Real>
PRETILT_PURE Real continuity(Real a, Real b, float lowest) {
  return clamp(min(kDiscontinuity - abs(a - b), min(a, b) - lowest) * (1 / kDiscontinuityFade), 0,
               1);
}

// The least and the greatest of some logs.
template <class Real, std::size_t Count>
PRETILT_PURE std::array<Logs<Real>, 2> range_of(const std::array<Logs<Real>, Count>& cells) {
  Logs<Real> low = cells[0];
  Logs<Real> high = cells[0];
  PRETILT_UNROLL
  for (std::size_t m = 1; m < Count; ++m) {
    low = {min(low.chi, cells[m].chi), min(low.source, cells[m].source)};
    high = {max(high.chi, cells[m].chi), max(high.source, cells[m].source)};
  }
  return {low, high};
}

// False only if the continuity between any two of these cells is 1.
template <class Real, std::size_t Count>
PRETILT_PURE bool may_be_discontinuous(const std::array<Logs<Real>, Count>& cells) {
  const auto [low, high] = range_of(cells);
  return any(low.chi < max(high.chi - kMaxSmoothDifference, kLogTransparent + kDiscontinuityFade) ||
             low.source <
                 max(high.source - kMaxSmoothDifference, kDiscontinuityFade - kLogSourceRange));
}

// Seen from the tap `Own`, the logs stay constant beyond a discontinuity. One in the extinction
// also flattens the source function. Taps before it keep their bits.
template <int Own, class Real, std::size_t Taps>
PRETILT_PURE std::array<Logs<Real>, Taps> flattened(const std::array<Logs<Real>, Taps>& taps) {
  std::array<Logs<Real>, Taps> result = taps;
  PRETILT_UNROLL
  for (int side = -1; side <= 1; side += 2) {
    Logs<Real> kept{1, 1};
    Logs<Real> removed{0, 0};
    const int count = side < 0 ? Own : int{Taps} - 1 - Own;
    PRETILT_UNROLL
    for (int distance = 1; distance <= count; ++distance) {
      const int m = Own + side * distance;
      const Logs<Real>& inner = taps[m - side];
      const Logs<Real>& outer = taps[m];
      const Real joined = continuity(inner.chi, outer.chi, kLogTransparent);
      kept.chi *= joined;
      kept.source *= joined * continuity(inner.source, outer.source, -kLogSourceRange);
      removed.chi += (1 - kept.chi) * (outer.chi - inner.chi);
      removed.source += (1 - kept.source) * (outer.source - inner.source);
      result[m] = {outer.chi - removed.chi, outer.source - removed.source};
    }
  }
  return result;
}

// A weighted sum of consecutive cells. An odd number of taps is centred on the cell that holds the
// point. An even number interpolates between its middle two, and stays near their range. Without
// `Discontinuous`, the caller promises that there is no discontinuity.
template <class Real, int Taps, bool Discontinuous = true>
class AxisInterpolator {
 public:
  PRETILT_PURE explicit AxisInterpolator(const AxisWeights& axis) : own_(axis.own) {
    for (int m = 0; m < Taps; ++m) weights_[m] = axis.weights[m];
  }

  // For an odd number of taps.
  PRETILT_PURE explicit AxisInterpolator(const float (&weights)[Taps]) : own_(kLow) {
    for (int m = 0; m < Taps; ++m) weights_[m] = weights[m];
  }

  // tap(m) returns the logs of tap m.
  template <class Tap>
  PRETILT_PURE Logs<Real> operator()(const Tap& tap) const {
    std::array<Logs<Real>, Taps> taps;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    PRETILT_UNROLL
    for (int m = 0; m < Taps; ++m) taps[m] = tap(m);
    if constexpr (Discontinuous) {
      const bool is_low = kLow == kHigh || own_ == kLow;
      // A transparent cell flattens all around it, and a corona is little else.
      const Logs<Real> own = is_low ? taps[kLow] : taps[kHigh];
      if (all(own.chi <= kLogTransparent)) return own;
      if (may_be_discontinuous(taps))
        taps = is_low ? flattened<kLow>(taps) : flattened<kHigh>(taps);
    }
    return {sum(taps, &Logs<Real>::chi), sum(taps, &Logs<Real>::source)};
  }

 private:
  static constexpr int kLow = (Taps - 1) / 2;
  static constexpr int kHigh = Taps / 2;

  PRETILT_PURE Real sum(const std::array<Logs<Real>, Taps>& taps, Real Logs<Real>::*log) const {
    Real total = weights_[0] * taps[0].*log;
    PRETILT_UNROLL
    for (int m = 1; m < Taps; ++m) total = weights_[m] * taps[m].*log + total;
    if constexpr (kLow == kHigh) return total;
    const Real low = taps[kLow].*log;
    const Real high = taps[kHigh].*log;
    return clamp(total, min(low, high) - kImageOvershoot, max(low, high) + kImageOvershoot);
  }

  Real weights_[Taps];
  int own_;
};

PRETILT_END_TARGET
