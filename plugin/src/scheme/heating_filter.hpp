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
PRETILT_PURE float sound_margin(float squared_cfl) {
  constexpr float kMax = 1.5F * 1.5F;
  constexpr auto kScale = static_cast<float>(4 / (kPi * kPi));
  // In this order, the NaN that a vacuum may give needs no margin either.
  const float scaled = kScale * min(squared_cfl, kMax);
  const float inverse_gamma = max(0.6F, min(squared_cfl * (0.6F / kMax), 1.0F));
  return 1 + (1 - inverse_gamma) * scaled / (1 - scaled);
}

struct HeatingFilter {
  double passed = 1, released = 1, retained = 1;  // p, g and r

  // In steps, or in inner steps.
  PRETILT_PURE double delay() const {
    return retained * (1 - passed) / (1 - retained * (1 - passed * released));
  }
};

// r, the fraction of D that is kept. Thin gas would radiate the rest away within the step.
PRETILT_PURE double retained_fraction(double smooth_stiffness) {
  return 1 / max(smooth_stiffness, 1.0);
}

// A lag is delay / (delay + step), for a step of `count` inner steps with these stiffnesses each.
// This is the least lag that is stable in gas at rest.
PRETILT_PURE double min_lag(double stiffness, double smooth_stiffness, double count = 1) {
  const double delay =
      max(stiffness / kMaxStableStiffness - 1, 0.0) / (1 + retained_fraction(smooth_stiffness));
  return delay / (delay + count);
}

// For one of `count` inner steps. No sound passes between them, so only a single step needs the
// margin for sound.
PRETILT_PURE HeatingFilter heating_filter(double stiffness, double smooth_stiffness, double sound,
                                          double count, const FilterConstants& constants = {}) {
  HeatingFilter filter;
  filter.retained = retained_fraction(smooth_stiffness);
  // A single step is the plain heating up to its limit. The caution for flows then rises with the
  // lag, and is whole once the delay is a step.
  const double caution = count > 1 ? 1 : min(2 * min_lag(stiffness, smooth_stiffness), 1.0);
  const double margin = max(count > 1 ? 1 : sound, 1 + (constants.flow_margin - 1) * caution);
  if (margin * stiffness <= kMaxStableStiffness) return filter;
  filter.released = 1 - (1 - constants.released) * caution;
  // A heating that alternates from step to step is then reduced by 2 / (margin z).
  filter.passed = 1 / (1 + (margin * stiffness / kMaxStableStiffness - 1) *
                               (1 - filter.released * filter.retained / (1 + filter.retained)));
  return filter;
}

// The filter's own lag in inner steps. It counts for more when sound is fast, since they would
// otherwise resonate with it.
PRETILT_PURE double inner_steps_lag(double stiffness, double smooth_stiffness, double sound,
                                    double count) {
  const HeatingFilter filter = heating_filter(stiffness, smooth_stiffness, sound, count);
  const double delay = sound * (1 - filter.passed) / (filter.passed * filter.released);
  return delay / (delay + count);
}

// Inner steps keep the density fixed, so their sum needs the margin for sound of the whole step.
// They remove at most the whole of a perturbation. This fraction of their mean is passed on.
PRETILT_PURE double passed_of_mean(double stiffness, double sound) {
  return kMaxStableStiffness / max(min(stiffness, 1.0) * sound, kMaxStableStiffness);
}

// The fraction by which the estimate of H moves toward -G in a step, from the margin for sound and
// the delay of that whole step. The estimate must be slower than the deferred energy.
PRETILT_PURE double estimate_rate(double sound, double delay,
                                  const FilterConstants& constants = {}) {
  const double passed = passed_of_mean(1, sound);
  return constants.estimate_rate * passed * passed / (1 + delay);
}

// The estimate's magnitude may fall freely, and rise by `max_growth`.
PRETILT_PURE float moved_estimate(float estimate, float heating, float rate, float max_growth) {
  return clamp(estimate - rate * (heating + estimate), min(estimate, 0.0F) - max_growth,
               max(estimate, 0.0F) + max_growth);
}

// One cell's step, with the limits that it needs far from the linear state. Heatings are in
// erg/s/cm^3, and energies in erg/cm^3.
class FilteredCell {
 public:
  PRETILT_PURE FilteredCell(HeatingFilter linear, double seconds, double rate,
                            double thermal_energy, double heating, double other, double deferred)
      : filter(linear),
        seconds_(seconds),
        cap_(kMaxFraction * thermal_energy),
        // It is stored as a float, so the cap must round as that does.
        deferred_(static_cast<float>(clamp(deferred, -cap_, cap_))) {
    const double max_released = kMaxOvershoot * rate * seconds * thermal_energy;
    if (abs(deferred_) > max_released) filter.released *= max_released / abs(deferred_);
    input = heating + other + filter.released * deferred_ / seconds;
    const double max_passed = cap_ / seconds + max(input > 0 ? other : -other, 0.0);
    filter.passed = min(max_passed / abs(input), filter.passed);
  }

  // What the gas would gain of the input in the whole step.
  PRETILT_PURE double passed_energy() const { return filter.passed * input * seconds_; }
  // Q - G.
  PRETILT_PURE double withheld() const {
    return (1 - filter.passed) * input - filter.released * deferred_ / seconds_;
  }
  // D after this fraction of the step.
  PRETILT_PURE double deferred_after(double fraction) const {
    const double at_end = clamp(filter.retained * (deferred_ + withheld() * seconds_), -cap_, cap_);
    return deferred_ + (at_end - deferred_) * fraction;
  }

  HeatingFilter filter;
  double input;  // Q + H + g D / dt

 private:
  // The deferred energy is capped at this fraction of c_V T, and the excess is discarded. One sweep
  // takes at most the same fraction, so both together leave the cell some heat.
  static constexpr double kMaxFraction = 0.5;
  // Deferred energy is released no faster than the radiation undoes this change of ln T. Gas that
  // has recombined is no longer stiff, and would otherwise lose at once all that it has deferred.
  static constexpr double kMaxOvershoot = 0.07;

  double seconds_, cap_, deferred_;
};

PRETILT_END_TARGET
