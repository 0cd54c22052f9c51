// The bound on the relaxation rate, of scheme/relaxation/bound.hpp.
#pragma once

#include "device/kernels/cell_kernels.hpp"
#include "device/kernels/gas_kernels.hpp"
#include "scheme/relaxation/bound.hpp"
#include "scheme/relaxation/rates.hpp"

namespace pretilt::device {

// The sums over the bands, as in the CPU's BoundRows. In the end, `response` is the rate times c_V
// T.
struct BoundView {
  FieldView heating, response, extinction, by_heating, weight, fade;
};

// This comes before the band's heating is added.
struct AddToBound {
  CellsView cells;
  const Pair* derivatives;
  BoundView bound;
  float unit;
  bool is_first_band, has_bottom_intensity;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const WindowView::Around at = cells.around(i, j, n);
    const int k = cells.layer(n);
    BandResponse<float> response{0, 0, {0, 0}};
    const float chi = extinction_from(at(0, 0, 0).chi);
    if (chi > 0) {
      BoundRules rules = cells.rules[k].bound;
      rules.set_band(cells.plans[k].ray_weight, cells.plans[k].averaging(cells.rules[k]), k == 0,
                     has_bottom_intensity);
      const Pair derivative = derivatives[cells.window.own(i, j, n)];
      response = band_response(at, rules, chi,
                               LogDerivatives<float>{abs(derivative.first), derivative.second});
    }
    const auto so_far = [&](FieldView field) { return is_first_band ? 0 : field(i, j, n); };
    bound.response(i, j, n) =
        (response.by_source + response.fade.by_source) * source_from(at(0, 0, 0).source) * unit +
        so_far(bound.response);
    bound.extinction(i, j, n) = max(chi, so_far(bound.extinction));
    bound.by_heating(i, j, n) =
        (response.weight - so_far(bound.weight)) * so_far(bound.heating) + so_far(bound.by_heating);
    bound.weight(i, j, n) = response.weight;
    bound.fade(i, j, n) = max(response.fade.by_heating, so_far(bound.fade));
  }
};

struct FinishBound {
  BoundView bound;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const float heating = bound.heating(i, j, n);
    const float by_heating = bound.by_heating(i, j, n) - bound.weight(i, j, n) * heating +
                             bound.fade(i, j, n) * abs(heating);
    bound.response(i, j, n) = total_response(bound.response(i, j, n), by_heating, heating);
  }
};

// `rules` start with the subdomain's first layer.
struct RatesView {
  GasView gas;
  BoundView bound;
  const LayerRules* rules;
  Fault no_heat;

  // c_V T of a cell that needs it. A cell without any is a fault.
  PRETILT_PURE double thermal_energy(int i, int j, int n) const {
    const GasInCell cell(gas, i, j, n);
    if (cell.min_thermal_energy() > 0) return cell.thermal_energy();
    no_heat.report(i, j, n);
    return 1;
  }
  // The weighted rate. It is 0 if it cannot be above `least`, which spares the equation of state.
  PRETILT_PURE double rate(int i, int j, int n, double least = 0, double weight = 1) const {
    const double response = weight * bound.response(i, j, n);
    return response > least * GasInCell(gas, i, j, n).min_thermal_energy()
               ? response / thermal_energy(i, j, n)
               : 0;
  }
};

struct FindMaxRate {
  RatesView rates;
  double known;
  bool damps_thin_gas;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    const float weight = damps_thin_gas ? undamped_fraction(rates.bound.extinction(i, j, n),
                                                            rates.rules[n].wave_number)
                                        : 1;
    tally.raise(0, static_cast<float>(rates.rate(i, j, n, max(known, tally.maxima[0]), weight)));
  }
};

struct FindRates {
  RatesView rates;
  FieldView result;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    result(i, j, n) = static_cast<float>(rates.rate(i, j, n));
  }
};

// A thread takes a column.
struct DampFastCells {
  RatesView rates;
  double allowed_rate;
  FieldView other_heating, top_flux;
  int layers;

  PRETILT_PURE void operator()(int i, int j, int /*n*/) const {
    for (int n = 0; n < layers; ++n) {
      const double rate = rates.rate(i, j, n, allowed_rate);
      if (rate <= allowed_rate) continue;
      float& heating = rates.bound.heating(i, j, n);
      const double excess = (heating + other_heating(i, j, n)) * (1 - allowed_rate / rate);
      heating -= static_cast<float>(excess);
      top_flux(i, j) += static_cast<float>(excess * rates.rules[n].thickness);
    }
  }
};

struct MakePerturbation {
  RatesView rates;
  FieldView energy, thermal_energy;
  Index first_cell, nx, ny;  // in the whole box

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const double rate = rates.rate(i, j, n);
    const double whole = rate > 0 ? rates.bound.response(i, j, n) / rate : 0;
    thermal_energy(i, j, n) = static_cast<float>(whole);
    energy(i, j, n) =
        static_cast<float>(perturbation(whole, rate, first_cell + (n * ny + j) * nx + i));
  }
};

}  // namespace pretilt::device
