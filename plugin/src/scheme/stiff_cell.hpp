// What a time step does with one cell, by the filter of heating_filter.hpp. Steps are in s, and a
// step has `count` inner steps.
#pragma once

#include <limits>

#include "scheme/heating_filter.hpp"

PRETILT_BEGIN_TARGET

// Over so small a change of ln T, opacity and heat capacity are linear, as the analysis assumes.
// Even hydrogen's ionisation takes four times as much to change by a factor of e.
constexpr double kLinearChange = 0.01;

// The margin for sound in one layer, along whichever axis needs the most, by the squared speed.
class SoundMargins {
 public:
  // Along an axis of one cell, the size is infinite.
  PRETILT_PURE SoundMargins(double dx, double dy, double dz, double seconds)
      : x_(squared(seconds / dx)), y_(squared(seconds / dy)), z_(squared(seconds / dz)) {}

  template <class Real>
  PRETILT_PURE Real operator()(Real squared_speed) const {
    return max(max(sound_margin(x_ * squared_speed), sound_margin(y_ * squared_speed)),
               sound_margin(z_ * squared_speed));
  }

 private:
  PRETILT_PURE static float squared(double value) { return static_cast<float>(value * value); }

  float x_, y_, z_;
};

// The filter works on the cells that have deferred energy, and those that may be too stiff for one
// inner step.
class CellSelection {
 public:
  PRETILT_PURE CellSelection(double inner_step, double count)
      : stable_rate_(static_cast<float>(kMaxStableStiffness / inner_step)),
        min_margin_(static_cast<float>(count > 1 ? FilterConstants{}.flow_margin : 1)) {}

  // Positive for those. `min_energy` is a lower bound on c_V T, and `response` the rate times c_V
  // T.
  template <class Real>
  PRETILT_PURE Real excess(Real response, Real sound, Real min_energy, Real deferred) const {
    // Less deferred energy than this cannot change a temperature's bits.
    const Real negligible = std::numeric_limits<float>::epsilon() * min_energy;
    return max(response * max(sound, min_margin_) - stable_rate_ * min_energy,
               min(abs(deferred) - negligible, min_energy));
  }

 private:
  float stable_rate_, min_margin_;
};

template <class Real>
struct StiffCell {
  Real thermal_energy;  // c_V T, erg/cm^3
  Real rate;            // 1/s; no perturbation decays faster here
  Real smooth_rate;     // 1/s; about that of a smooth one
  Real squared_speed;   // of sound, cm^2/s^2

  // The smoothest perturbation is a quarter wave as high as the box. In Eddington's approximation,
  // it decays more slowly than in thin gas by 1 + 3 (chi / wave number)^2.
  PRETILT_PURE static StiffCell of(Real response, Real thermal_energy, Real extinction,
                                   Real squared_speed, Index layers) {
    const Real rate = response / thermal_energy;
    const Real depth = std::numbers::sqrt3 * 2 / kPi * static_cast<double>(layers) * extinction;
    return {thermal_energy, rate, rate / (1 + depth * depth), squared_speed};
  }

  // For these two, the margins are those of the inner step.
  PRETILT_PURE HeatingFilter<Real> filter(double inner_step, double count,
                                          const SoundMargins& margins) const {
    return heating_filter(rate * inner_step, smooth_rate * inner_step, margins(squared_speed),
                          count);
  }
  PRETILT_PURE FilteredCell<Real> filtered(double inner_step, double count,
                                           const SoundMargins& margins, Real heating, Real other,
                                           Real deferred) const {
    return {filter(inner_step, count, margins),
            inner_step,
            rate,
            thermal_energy,
            heating,
            other,
            deferred};
  }
  // Here they are those of the whole step.
  PRETILT_PURE Real lag(double inner_step, double count, const SoundMargins& margins,
                        bool with_margins) const {
    return with_margins ? inner_steps_lag(rate * inner_step, smooth_rate * inner_step,
                                          margins(squared_speed), count)
                        : min_lag(rate * inner_step, smooth_rate * inner_step, count);
  }

  // Recombining gas loses nine tenths of its heat capacity as it cools by a tenth. So the equation
  // of state is asked how far a large input changes T, and p is cut until that change is stable:
  //
  //     |d ln T| <= 2 (1 + r) |input| / (rate c_V T).
  //
  // With a constant heat capacity, that is p <= 2 (1 + r) / z, which the linear filter always
  // keeps.
  PRETILT_PURE auto is_far_from_linear(const FilteredCell<Real>& step) const {
    return abs(step.passed_energy()) > +kLinearChange * thermal_energy;
  }
  PRETILT_PURE Real stable_change(const FilteredCell<Real>& step) const {
    return +kMaxStableStiffness * (1 + step.filter.retained) * abs(step.input()) /
           (rate * thermal_energy);
  }

  // What the gas gets of the mean heating of several inner steps. The rest is deferred.
  PRETILT_PURE Real filtered_mean(double seconds, const SoundMargins& margins, Real mean,
                                  Real other) const {
    return mean - (1 - passed_of_mean(rate * seconds, margins(squared_speed))) * (mean + other);
  }
};

// The factor by which to cut p, for the change of T that it now gives. If that is below 1, the
// equation of state must be asked again.
PRETILT_PURE double cut_of_passed(double temperature_ratio, double stable_change) {
  const double excess = abs(std::log(temperature_ratio)) / stable_change;
  // The cuts are small, since the change may fall much faster than the energy.
  return excess >= 1.05 ? 1 / sqrt(sqrt(excess)) : 1;
}

// Moves the estimate of the other heating in one layer. Inner steps need it everywhere, and a
// single step where it discards energy. In thick gas the estimate grows slowly, since the deferred
// energy serves as well for a while, and does not outlast a front.
class OtherHeatingEstimator {
 public:
  // For `seconds` of a nominal step, with the margins of that step and of its inner steps.
  PRETILT_PURE OtherHeatingEstimator(double seconds, double nominal, double count,
                                     SoundMargins whole, SoundMargins inner)
      : fraction_(min(seconds / nominal, 1.0)),
        count_(count),
        inner_step_(nominal / count),
        max_growth_(fraction_ * kMaxChange / nominal),
        whole_(whole),
        inner_(inner) {}

  template <class Real>
  PRETILT_PURE Real of_selected(const StiffCell<Real>& cell, Real estimate, Real heating) const {
    const HeatingFilter<Real> filter = cell.filter(inner_step_, count_, inner_);
    const Real need = count_ > 1 ? 1 : max(1 - filter.retained, +kSlowGrowth);
    return moved_estimate<Real>(
        estimate, heating,
        fraction_ * estimate_rate<Real>(whole_(cell.squared_speed), filter.delay() * (1 / count_)),
        min(fraction_ * need * abs(heating + estimate), max_growth_ * cell.thermal_energy));
  }
  // The other cells have no delay. After a single step, their estimate only decays.
  template <class Real>
  PRETILT_PURE Real after_inner_steps(Real min_energy, Real squared_speed, Real estimate,
                                      Real heating) const {
    return moved_estimate<Real>(estimate, heating,
                                fraction_ * estimate_rate<Real>(whole_(squared_speed), 0),
                                max_growth_ * min_energy);
  }
  template <class Real>
  PRETILT_PURE Real after_one_step(Real estimate, Real heating) const {
    return moved_estimate<Real>(estimate, heating, fraction_ * estimate_rate(1.0, 0.0), 0);
  }

 private:
  // The estimate takes the relaxation of a sudden perturbation for a steady heating, and T then
  // overshoots. So one step adds to it at most what changes ln T by this in a step.
  static constexpr double kMaxChange = 2 * kLinearChange;
  // The least fraction of the net heating by which the estimate may grow. A cooling front passes a
  // cell in fewer steps than this takes, and a steady cooling is followed within a hundred.
  static constexpr double kSlowGrowth = 0.05;

  double fraction_, count_, inner_step_, max_growth_;
  SoundMargins whole_, inner_;
};

PRETILT_END_TARGET
