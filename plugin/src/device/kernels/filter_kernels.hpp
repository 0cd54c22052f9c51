// The filter of scheme/stiff_cell.hpp. Every cell has a thread, and those that are not selected
// leave early.
#pragma once

#include "device/kernels/rate_kernels.hpp"
#include "scheme/stiff_cell.hpp"

namespace pretilt::device {

struct FilterView {
  RatesView rates;
  FieldView other_heating, deferred;
  // c_V T in the selected cells. The others have their lower bound on it, with a minus sign.
  FieldView thermal_energy, squared_speed;
  double dx, dy;  // cm; infinite along an axis of one cell
  Index nz;

  PRETILT_PURE SoundMargins margins(int n, double seconds) const {
    return {dx, dy, rates.rules[n].thickness, seconds};
  }
  PRETILT_PURE bool is_selected(int i, int j, int n) const { return thermal_energy(i, j, n) > 0; }
  PRETILT_PURE StiffCell<double> cell(int i, int j, int n) const {
    return StiffCell<double>::of(rates.bound.response(i, j, n), thermal_energy(i, j, n),
                                 rates.bound.extinction(i, j, n), squared_speed(i, j, n), nz);
  }
};

// Tallies the greatest rate.
struct SelectCells {
  FilterView filter;
  double seconds, count;  // of the inner steps

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    const GasInCell gas(filter.rates.gas, i, j, n);
    const float least = gas.min_thermal_energy();
    const float speed = filter.squared_speed(i, j, n) = gas.squared_sound_speed();
    const bool is_selected =
        CellSelection(seconds, count)
            .excess(filter.rates.bound.response(i, j, n), filter.margins(n, seconds)(speed), least,
                    filter.deferred(i, j, n)) > 0;
    filter.thermal_energy(i, j, n) =
        is_selected ? static_cast<float>(filter.rates.thermal_energy(i, j, n)) : -least;
    if (is_selected) tally.raise(0, static_cast<float>(filter.cell(i, j, n).rate));
  }
};

struct SumLags {
  FilterView filter;
  double seconds, count;  // of the inner steps
  bool with_margins;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    if (filter.is_selected(i, j, n))
      tally.sums[0] += filter.cell(i, j, n).lag(seconds, count, filter.margins(n, count * seconds),
                                                with_margins);
  }
};

// The next two tally the heating that is withheld, times the layers' thickness.
struct FilterHeating {
  FilterView filter;
  double seconds, nominal, count;  // the inner step, and the one that the filter is set for

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    if (!filter.is_selected(i, j, n)) return;
    const StiffCell<double> cell = filter.cell(i, j, n);
    float& heating = filter.rates.bound.heating(i, j, n);
    const double plain = heating;
    FilteredCell<double> result =
        cell.filtered(nominal, count, filter.margins(n, nominal), plain,
                      filter.other_heating(i, j, n), filter.deferred(i, j, n));
    const GasInCell gas(filter.rates.gas, i, j, n);
    for (bool asks = !gas.has_fixed_capacity() && cell.is_far_from_linear(result); asks;) {
      const double cut =
          cut_of_passed(gas.temperature_ratio(result.passed_energy()), cell.stable_change(result));
      result.filter.passed *= cut;
      asks = cut < 1;
    }
    heating = static_cast<float>(result.heating());
    filter.deferred(i, j, n) = static_cast<float>(result.deferred_after(seconds / nominal));
    tally.sums[0] += (plain - heating) * filter.rates.rules[n].thickness;
  }
};

struct FilterMeanHeating {
  FilterView filter;
  double seconds;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    if (!filter.is_selected(i, j, n)) return;
    float& heating = filter.rates.bound.heating(i, j, n);
    const double mean = heating;
    heating = static_cast<float>(filter.cell(i, j, n).filtered_mean(
        seconds, filter.margins(n, seconds), mean, filter.other_heating(i, j, n)));
    filter.deferred(i, j, n) += static_cast<float>((mean - heating) * seconds);
    tally.sums[0] += (mean - heating) * filter.rates.rules[n].thickness;
  }
};

struct EstimateOtherHeating {
  FilterView filter;
  double seconds, nominal, count;  // the whole step, and the one that the filter is set for

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const OtherHeatingEstimator estimator(seconds, nominal, count, filter.margins(n, nominal),
                                          filter.margins(n, nominal / count));
    const double estimate = filter.other_heating(i, j, n);
    const double heating = filter.rates.bound.heating(i, j, n);
    filter.other_heating(i, j, n) = static_cast<float>(
        filter.is_selected(i, j, n) ? estimator.of_selected(filter.cell(i, j, n), estimate, heating)
        : count > 1
            ? estimator.after_inner_steps<double>(-filter.thermal_energy(i, j, n),
                                                  filter.squared_speed(i, j, n), estimate, heating)
            : estimator.after_one_step(estimate, heating));
  }
};

}  // namespace pretilt::device
