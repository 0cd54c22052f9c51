// The low-pass filter that keeps a stiff cell's heating stable for the host to add explicitly.
//
// With the plain heating Q, the other heating H and the deferred energy D, the gas gets
//
//     G = p (Q + H + g D / dt) - H,        and then  D <- r (D + (Q - G) dt).
//
// For g = r = 1 this is the scheme of DuFort & Frankel (1953). A stiffness z is a relaxation rate
// times a step. docs/explanations/time_integration.md derives the constants, and
// tests/stepping/linear_analysis.cpp checks them.
#pragma once

#include "backend/settings.hpp"
#include "support/simd/real.hpp"

PRETILT_BEGIN_TARGET

// From the eigenvalues of the step together with sound and advection.
struct FilterConstants {
  // Below 1, g damps the oscillation of the deferred energy, which advection would otherwise drive.
  double released = 0.8;
  double flow_margin = 1.3;  // on the rate
  // kappa, for the estimate of the other heating. A slower estimate would damp sound too much.
  double estimate_rate = 0.8;
};

// Sound at a CFL number x raises the rate that the shortest wave feels by the factor
// 1 + (1 - 1 / gamma) (tan(x) / x - 1). This bounds it for gamma <= 5/3 and x <= 1.5, with
// tan(x) / x < 1 / (1 - (2 x / pi)^2) (Becker & Stark 1978). The argument is x^2 for gamma = 5/3.
// Where that exceeds 1.5^2, gamma must be less, and at gamma = 1 no margin is needed.
constexpr float kMaxSquaredCfl = 1.5F * 1.5F;
constexpr auto kSoundScale = static_cast<float>(4 / (kPi * kPi));
template <class Real>
PRETILT_PURE Real sound_margin(Real squared_cfl) {
  // In this order, the NaN that a vacuum may give needs no margin either.
  const Real scaled = kSoundScale * min(squared_cfl, +kMaxSquaredCfl);
  const Real inverse_gamma = max(0.6F, min(squared_cfl * (0.6F / kMaxSquaredCfl), 1.0F));
  return 1 + (1 - inverse_gamma) * scaled / (1 - scaled);
}
// Its greatest value, with room for rounding.
constexpr float kMaxSoundMargin =
    1.001F + 0.4F * kSoundScale * kMaxSquaredCfl / (1 - kSoundScale * kMaxSquaredCfl);

// The forms below keep their digits in single precision, however small p is.
template <class Real>
struct HeatingFilter {
  Real passed = 1, released = 1, retained = 1;  // p, g and r

  // In steps, or in inner steps.
  PRETILT_PURE Real delay() const {
    return retained * (1 - passed) / ((1 - retained) + retained * passed * released);
  }
};

// r, the fraction of D that is kept. Thin gas would radiate the rest away within the step.
template <class Real>
PRETILT_PURE Real retained_fraction(Real smooth_stiffness) {
  return 1 / max(smooth_stiffness, 1);
}

// A lag is delay / (delay + step), for a step of `count` inner steps with these stiffnesses each.
// This is the least lag that is stable in gas at rest.
template <class Real>
PRETILT_PURE Real min_lag(Real stiffness, Real smooth_stiffness, double count = 1) {
  const Real delay =
      max(stiffness * (1 / kMaxStableStiffness) - 1, 0) / (1 + retained_fraction(smooth_stiffness));
  return delay / (delay + count);
}

// For one of `count` inner steps. No sound passes between them, so only a single step needs the
// margin for sound.
template <class Real>
PRETILT_PURE HeatingFilter<Real> heating_filter(Real stiffness, Real smooth_stiffness, Real sound,
                                                double count,
                                                const FilterConstants& constants = {}) {
  const Real retained = retained_fraction(smooth_stiffness);
  // A single step is the plain heating up to its limit. The caution for flows then rises with the
  // lag, and is whole once the delay is a step.
  const Real caution = count > 1 ? 1 : min(2 * min_lag(stiffness, smooth_stiffness), 1);
  const Real margin = max(count > 1 ? 1 : sound, 1 + (constants.flow_margin - 1) * caution);
  const Real excess = max(margin * stiffness * (1 / kMaxStableStiffness) - 1, 0);
  const Real released = select(excess > 0, 1 - (1 - constants.released) * caution, 1);
  // A heating that alternates from step to step is then reduced by 2 / (margin z).
  return {1 / (1 + excess * (1 - released * retained / (1 + retained))), released, retained};
}

// The filter's own lag in inner steps. It counts for more when sound is fast, since they would
// otherwise resonate with it.
template <class Real>
PRETILT_PURE Real inner_steps_lag(Real stiffness, Real smooth_stiffness, Real sound, double count) {
  const HeatingFilter<Real> filter = heating_filter(stiffness, smooth_stiffness, sound, count);
  const Real delay = sound * (1 - filter.passed) / (filter.passed * filter.released);
  return delay / (delay + count);
}

// Inner steps keep the density fixed, so their sum needs the margin for sound of the whole step.
// They remove at most the whole of a perturbation. This fraction of their mean is passed on.
template <class Real>
PRETILT_PURE Real passed_of_mean(Real stiffness, Real sound) {
  return +kMaxStableStiffness / max(min(stiffness, 1) * sound, +kMaxStableStiffness);
}

// The fraction by which the estimate of H moves toward -G in a step, from the margin for sound and
// the delay of that whole step. The estimate must be slower than the deferred energy.
template <class Real>
PRETILT_PURE Real estimate_rate(Real sound, Real delay, const FilterConstants& constants = {}) {
  const Real passed = passed_of_mean<Real>(1, sound);
  return constants.estimate_rate * passed * passed / (1 + delay);
}

// The estimate's magnitude may fall freely, and rise by `max_growth`.
template <class Real>
PRETILT_PURE Real moved_estimate(Real estimate, Real heating, Real rate, Real max_growth) {
  return clamp(estimate - rate * (heating + estimate), min(estimate, 0) - max_growth,
               max(estimate, 0) + max_growth);
}

// One cell's step, with the limits that it needs far from the linear state. Heatings are in
// erg/s/cm^3, and energies in erg/cm^3.
template <class Real>
class FilteredCell {
 public:
  PRETILT_PURE FilteredCell(HeatingFilter<Real> linear, double seconds, Real rate,
                            Real thermal_energy, Real heating, Real other, Real deferred)
      : filter(linear),
        seconds_(seconds),
        other_(other),
        cap_(+kMaxFraction * thermal_energy),
        deferred_(clamp(deferred, -cap_, cap_)),
        released_(filter.released * (1 / seconds) *
                  limited(deferred_, kMaxOvershoot * seconds * rate * thermal_energy)),
        offered_(heating + released_) {
    const Real max_passed = cap_ * (1 / seconds) + max(select(input() > 0, other, -other), 0);
    filter.passed = min(max_passed / abs(input()), filter.passed);
  }

  // Q + H + g D / dt.
  PRETILT_PURE Real input() const { return offered_ + other_; }
  // What the gas would gain of the input in the whole step.
  PRETILT_PURE Real passed_energy() const { return filter.passed * input() * seconds_; }
  // G.
  PRETILT_PURE Real heating() const {
    return filter.passed * offered_ - (1 - filter.passed) * other_;
  }
  // D after this fraction of the step.
  PRETILT_PURE Real deferred_after(double fraction) const {
    const Real withheld = (1 - filter.passed) * input() - released_;
    const Real at_end = limited(filter.retained * (deferred_ + withheld * seconds_), cap_);
    return deferred_ * (1 - fraction) + at_end * fraction;
  }

  HeatingFilter<Real> filter;

 private:
  // The deferred energy is capped at this fraction of c_V T, and the excess is discarded. One sweep
  // takes at most the same fraction, so both together leave the cell some heat.
  static constexpr double kMaxFraction = 0.5;
  // Deferred energy is released no faster than the radiation undoes this change of ln T. Gas that
  // has recombined is no longer stiff, and would otherwise lose at once all that it has deferred.
  static constexpr double kMaxOvershoot = 0.07;

  PRETILT_PURE static Real limited(Real value, Real size) { return clamp(value, -size, size); }

  double seconds_;
  Real other_, cap_, deferred_;
  Real released_, offered_;  // g D / dt, and that plus Q
};

PRETILT_END_TARGET
