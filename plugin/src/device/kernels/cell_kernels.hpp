// The parts of a sweep that work on cells. The functions of scheme/ that they call say what they
// compute.
#pragma once

#include "backend/moments.hpp"
#include "device/kernels/layers.hpp"
#include "device/kernels/reduction.hpp"
#include "scheme/boundaries.hpp"
#include "scheme/optical_depth.hpp"
#include "scheme/spline_fit.hpp"

namespace pretilt::device {

// The medium, with its neighbours and ghost layers. The rules and plans are by layer of the box.
struct CellsView {
  WindowView window;
  const Pair* logs;
  const LayerRules* rules;
  const LayerPlan* plans;

  PRETILT_PURE int layer(int n) const { return window.first_own_layer + n; }
  PRETILT_PURE WindowView::Around around(int i, int j, int n) const {
    return window.around_own(logs, i, j, n);
  }
};

// The sums over the bands, in cgs and with the window's layout. Those that are not wanted are null.
struct TotalsView {
  struct OfMoment {
    float* values;
    Moment moment;
    Reversed odd;
    float unit;  // of the band, in cgs
  };

  float *heating, *mean_intensity, *source;
  float heating_unit, source_unit;
  int moment_count;
  OfMoment moments[kMoments.size()];
  Fault overflow;

  PRETILT_PURE void add(float* total, Index cell, float value) const {
    total[cell] += value;
    if (!is_valid(abs(total[cell]))) overflow.report(0, 0, 0);
  }
};

// Thread n takes the layer `first + n` of the subdomain.
struct FitSpline {
  CellsView cells;
  AxisWeights sideways;
  Pair* spline;
  float* sqrt_ordinary;
  bool has_thin_slabs;
  int first;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    using Along = AxisInterpolator<float, kFitTaps>;
    const LayerRules& rules = cells.rules[cells.layer(first + n)];
    const WindowView::Around at = cells.around(i, j, first + n);
    const Logs<float> fitted = Along(sideways)([&](int x) {
      return Along(sideways)([&](int y) {
        return Along(rules.fit)(
            [&](int z) { return at(x - kFitTaps / 2, y - kFitTaps / 2, z - kFitTaps / 2); });
      });
    });
    const float root = sqrt_ordinary_fraction(at, rules.log_thin);
    const Logs<float> limited =
        limited_coefficients(at, fitted, has_thin_slabs ? 1 - root * root : 0);
    const Index own = cells.window.own(i, j, first + n);
    spline[own] = {limited.chi, limited.source};
    sqrt_ordinary[own] = root;
  }
};

struct FindAverages {
  CellsView cells;
  Pair* averages;
  int first;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const int k = cells.layer(first + n);
    const AveragedGas<float> gas =
        averaged_gas(cells.around(i, j, first + n), cells.plans[k].averaging(cells.rules[k]));
    averages[cells.window.own(i, j, first + n)] = {gas.chi, gas.source};
  }
};

// A thread takes a column of the subdomain. Each layer has its own extinction throughout.
struct FindColumnDepths {
  CellsView cells;
  int layers;
  float* depths;

  PRETILT_PURE void operator()(int i, int j, int /*n*/) const {
    float depth = 0;
    for (int n = 0; n < layers; ++n)
      depth +=
          cells.rules[cells.layer(n)].height * extinction_from(cells.around(i, j, n)(0, 0, 0).chi);
    depths[cells.window.own_column(i, j)] = depth;
  }
};

// `weight` comes in as the columns' optical depth, unless they are known to be thick.
struct FindBottomInflow {
  CellsView cells;
  LowestFaces faces;
  bool is_thick;
  float *weight, *gradient;

  PRETILT_PURE void operator()(int i, int j, int /*n*/) const {
    const int column = cells.window.own_column(i, j);
    const BottomInflow<float> inflow =
        bottom_inflow(cells.around(i, j, 0), faces, is_thick ? kThickColumn : weight[column]);
    weight[column] = inflow.weight;
    gradient[column] = inflow.gradient;
  }
};

// Adds the diffusion limit's part of all outputs, and the source function.
struct AddDiffusion {
  CellsView cells;
  TotalsView totals;
  float second_moments[3];
  const float* gradient;  // at the bottom
  FieldView bottom_flux;  // in cgs; only its sum counts

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const int k = cells.layer(n);
    const WindowView::Around at = cells.around(i, j, n);
    const Index own = cells.window.own(i, j, n);
    if (totals.source != nullptr)
      totals.source[own] += totals.source_unit * source_of_cell(at, /*as_mean=*/false);
    const float weight = 1 - cells.plans[k].ray_weight;
    if (weight == 0) return;
    const LayerRules& rules = cells.rules[k];
    const Conductances faces{weight * rules.faces.x, weight * rules.faces.y,
                             weight * rules.faces.below,
                             (1 - cells.plans[k + 1].ray_weight) * rules.faces.above};
    const float from_below =
        k == 0 ? weight * second_moments[2] * gradient[cells.window.own_column(i, j)] : 0;
    totals.add(totals.heating, own,
               totals.heating_unit * (diffusion_heating(at, faces) + from_below / rules.height));
    if (k == 0) bottom_flux(i, j) += static_cast<float>(4 * kPi) * totals.source_unit * from_below;
    const float mean = totals.mean_intensity != nullptr ? source_of_cell(at, /*as_mean=*/true) : 0;
    if (totals.mean_intensity != nullptr)
      totals.add(totals.mean_intensity, own, weight * totals.source_unit * mean);
    for (int m = 0; m < totals.moment_count; ++m) {
      const auto& [values, moment, odd, unit] = totals.moments[m];
      const float value = moment.kind != Moment::kSecond
                              ? diffusion_vector(at, rules.falls[moment.kind][moment.axis])
                          : moment.axis == moment.second_axis ? mean
                                                              : 0;
      const bool is_upward_flux = moment.kind == Moment::kFlux && moment.axis == 2;
      totals.add(values, own,
                 unit * (weight * second_moments[moment.axis] * value +
                         (is_upward_flux ? from_below / 2 : 0)));
    }
  }
};

// A thread goes down a column of the subdomain. `from_above` is null in the highest z group.
struct FindOpticalDepth {
  CellsView cells;
  int layers;
  FieldView from_above, depth;

  PRETILT_PURE void operator()(int i, int j, int /*n*/) const {
    float tau = from_above ? from_above(i, j) : 0;
    for (int n = layers - 1; n >= 0; --n) {
      const WindowView::Around at = cells.around(i, j, n);
      const int up = cells.layer(n) + 1 < cells.window.nz ? 1 : 0;
      tau += cells.rules[cells.layer(n)].to_next_centre *
             mean_extinction(at(0, 0, 0).chi, at(0, 0, up).chi);
      depth(i, j, n) = tau;
    }
  }
};

// Thread n sums the map of that number, over its own extent.
struct SumMaps {
  FieldView maps[3];
  Extent extents[3];

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    if (i < extents[n].x && j < extents[n].y) tally.sums[0] += maps[n](i, j);
  }
};

}  // namespace pretilt::device
