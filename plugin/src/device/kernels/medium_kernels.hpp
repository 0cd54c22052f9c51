// From the host's gas, or its own extinction and source, to the logs of a band's medium.
#pragma once

#include "device/kernels/field_kernels.hpp"
#include "scheme/spline_fit.hpp"
#include "scheme/table_lookup.hpp"

namespace pretilt::device {

struct MediumView {
  WindowView window;
  Pair* logs;
  Pair* derivatives;  // of ln S and ln chi by ln T; null unless they are wanted
};

// Tallies the extremes, and the cells that lie outside the table.
struct LookUpGas {
  MediumView medium;
  ArrayView temperature, second, density, pressure;  // the last two may be null
  double unit;                                       // of length, in cm
  GasRules rules;
  BandTable table;
  Fault fault;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    const float kelvin = temperature(i, j, n);
    const float other = second(i, j, n);
    const float for_cut = pressure ? pressure(i, j, n) : other;
    const float mass = density ? density(i, j, n, unit) : static_cast<float>(unit);
    if (!is_valid(kelvin, rules.hottest) || !is_valid(other) || !is_valid(for_cut) ||
        !is_valid(mass))
      fault.report(i, j, n);
    const GasPlace<float> place =
        locate_gas(rules, kelvin, other, mass, is_cut(rules, kelvin, for_cut));
    const float t = lower_table_node(place.temperature, table.temperatures);
    const float p = lower_table_node(place.second, table.seconds);
    TableCell<float> cell{place.temperature - t, place.second - p, {}, {}, {}};
    const float* const corner =
        table.log_opacity + static_cast<Index>(p) * table.temperatures + static_cast<Index>(t);
    for (int hot = 0; hot < 2; ++hot) {
      cell.low_p[hot] = corner[hot];
      cell.high_p[hot] = corner[table.temperatures + hot];
      cell.source[hot] = table.log_source[static_cast<Index>(t) + hot];
    }
    const Logs<float> logs = place.log_density == kNoGas
                                 ? Logs<float>{kLogTransparent, -kLogSourceRange}
                                 : cell.logs(place.log_density);
    const Index own = medium.window.own(i, j, n);
    medium.logs[own] = {logs.chi, logs.source};
    tally.note_extremes(logs);
    tally.sums[0] += place.is_clamped ? 1 : 0;
    if (medium.derivatives == nullptr) return;
    const LogDerivatives<float> found =
        cell.derivatives(cells_per_octave(rules.temperature, t),
                         rules.second_by_temperature * cells_per_octave(rules.second, p));
    medium.derivatives[own] = {found.source, found.chi};
  }
};

// The next two leave the source function in cgs. They tally what source_exponent takes.
PRETILT_PURE void tally_source(float source, Tally& tally) {
  tally.sums[0] += source != 0 ? 1 : 0;
  tally.sums[1] += biased_exponent(source);
  tally.raise(0, source);
}

struct FindBlackBody {
  MediumView medium;
  ArrayView temperature;
  float coldest, hottest;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    float& source = medium.logs[medium.window.own(i, j, n)].second;
    const bool has_gas = source > -kLogSourceRange;
    source = has_gas ? grey_planck(clamp(temperature(i, j, n), coldest, hottest)) : 0;
    tally_source(source, tally);
    if (has_gas) tally.raise(1, -static_cast<float>(biased_exponent(source)));
  }
};

struct ReadHostMedium {
  MediumView medium;
  ArrayView extinction, source;
  double unit;
  Fault fault;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    const float chi = extinction(i, j, n, unit);
    const float emitted = source(i, j, n);
    if (!is_valid(chi, LoadField::kLargestField) || !is_valid(emitted, LoadField::kLargestField))
      fault.report(i, j, n);
    const Index own = medium.window.own(i, j, n);
    medium.logs[own] = {limited_log(chi, 0, kLogTransparent, kLogOpaque), emitted};
    tally_source(emitted, tally);
    if (medium.derivatives != nullptr)
      medium.derivatives[own] = {kSteepestSource, kSteepestExtinction};
  }
};

struct TakeSourceLogs {
  MediumView medium;
  int exponent;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    float& source = medium.logs[medium.window.own(i, j, n)].second;
    source = limited_log(source, exponent, -kLogSourceRange, kLogSourceRange);
  }
};

struct FindExtremes {
  FieldView extinction, source;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    tally.note_extremes({extinction(i, j, n), source(i, j, n)});
  }
};

struct FindBrightest {
  ArrayView map;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    tally.raise(0, map(i, j, n));
  }
};

// Thread (i, j, n) takes a column of the window, and the ghost layer of that number.
struct FillGhostLayers {
  WindowView window;
  Pair* logs;
  int layers[2];
  GhostRules rules[2];

  PRETILT_PURE void operator()(int i, int j, int n) const {
    Pair* const column = logs + Index{j} * window.pitch + i;
    const auto in_layer = [&](Index k) { return column[window.layer_start(static_cast<int>(k))]; };
    column[window.layer_start(layers[n])] = {
        ghost_log(
            rules[n], [&](Index k) { return in_layer(k).first; }, false),
        ghost_log(
            rules[n], [&](Index k) { return in_layer(k).second; }, true)};
  }
};

}  // namespace pretilt::device
