// The loops of FilterKernels. Stiff cells lie in patches, so most vectors have many or none.
#pragma once

#include "cpu/gas/kernels.hpp"
#include "scheme/heated_gas.hpp"
#include "scheme/stiff_cell.hpp"
#include "support/simd/vec.hpp"

PRETILT_BEGIN_TARGET

// A lower bound on c_V T.
PRETILT_INLINE Vec min_thermal_energy(const GasRows& gas, Index i) {
  return gas.capacity != nullptr ? load(gas.capacity + i) * load(gas.temperature + i)
                                 : load(gas.pressure + i);
}

PRETILT_INLINE Vec squared_sound_speed(const GasRows& gas, Index i) {
  return max_squared_sound_speed(load(gas.pressure + i), load(gas.density + i));
}

PRETILT_INLINE SoundMargins margins_for(const FilterRows& rows, double seconds) {
  return {rows.dx, rows.dy, rows.dz, seconds};
}

PRETILT_INLINE StiffCell<Vec> stiff_cells(const FilterRows& rows, Index i) {
  return StiffCell<Vec>::of(load(rows.response + i), load(rows.thermal_energy + i),
                            load(rows.extinction + i), squared_sound_speed(rows.gas, i),
                            rows.layers);
}

// Sums term(place, the selected lanes, their cells) over the vectors that have a selected cell.
// Each row is summed in single precision, and the rows in double.
template <class Term>
PRETILT_INLINE double sum_over_selected(const FilterRows& rows, const Term& term) {
  double sum = 0;
  for (Index first = 0; first < rows.rows * rows.pitch; first += rows.pitch) {
    Vec in_row = 0;
    for (Index i = first; i < first + rows.width; i += kLanes) {
      const Mask selected = load(rows.thermal_energy + i) > 0;
      if (any(selected)) in_row += select(selected, term(i, selected, stiff_cells(rows, i)), 0);
    }
    sum += sum_of_lanes(in_row);
  }
  return sum;
}

inline bool select_cells(const FilterRows& given, double inner_step, double count) {
  const FilterRows rows = given;
  const CellSelection selection(inner_step, count);
  const SoundMargins margins = margins_for(rows, inner_step);
  bool has_any = false;
  for (Index first = 0; first < rows.rows * rows.pitch; first += rows.pitch) {
    for (Index x = 0; x < rows.pitch; x += kLanes) {
      const Index i = first + x;
      const auto is_selected = [&](Vec sound) PRETILT_LAMBDA {
        return selection.excess(load(rows.response + i), sound, min_thermal_energy(rows.gas, i),
                                load(rows.deferred + i)) > 0;
      };
      // Most cells are far from stiff, whatever their speed of sound.
      Mask selected = is_selected(kMaxSoundMargin) && first_lanes(rows.width - x);
      if (any(selected)) {
        selected = selected && is_selected(margins(squared_sound_speed(rows.gas, i)));
        if (!has_any && any(selected)) {
          std::fill_n(rows.thermal_energy, i, 0);
          has_any = true;
        }
      }
      if (has_any) store(select(selected, 1, 0), rows.thermal_energy + i);
    }
  }
  return has_any;
}

inline double sum_lags(const FilterRows& given, double inner_step, double count,
                       bool with_margins) {
  const FilterRows rows = given;
  const SoundMargins margins = margins_for(rows, count * inner_step);
  return sum_over_selected(rows, [&](Index, Mask, const StiffCell<Vec>& cells) PRETILT_LAMBDA {
    return cells.lag(inner_step, count, margins, with_margins);
  });
}

// Stores the new values in some lanes, and returns by how much the heating has fallen.
PRETILT_INLINE Vec store_filtered(const FilterRows& rows, Index i, Mask lanes, Vec heating,
                                  Vec deferred) {
  const Vec plain = load(rows.heating + i);
  store(select(lanes, heating, plain), rows.heating + i);
  store(select(lanes, deferred, load(rows.deferred + i)), rows.deferred + i);
  return select(lanes, plain - heating, 0);
}

PRETILT_INLINE FilteredCell<Vec> filtered(const FilterRows& rows, Index i,
                                          const StiffCell<Vec>& cells, double inner_step,
                                          double count) {
  return cells.filtered(inner_step, count, margins_for(rows, inner_step), load(rows.heating + i),
                        load(rows.other_heating + i), load(rows.deferred + i));
}

inline void find_large_changes(const FilterRows& given, double inner_step, double count) {
  const FilterRows rows = given;
  for (Index i = 0; i < rows.rows * rows.pitch; i += kLanes) {
    const Mask selected = load(rows.thermal_energy + i) > 0;
    Vec change = 0;
    if (any(selected)) {
      const StiffCell<Vec> cells = stiff_cells(rows, i);
      const FilteredCell<Vec> step = filtered(rows, i, cells, inner_step, count);
      store(step.passed_energy(), rows.passed_energy + i);
      change = select(selected && cells.is_far_from_linear(step), cells.stable_change(step), 0);
    }
    store(change, rows.stable_change + i);
  }
}

inline double filter_heating(const FilterRows& given, double seconds, double inner_step,
                             double count) {
  const FilterRows rows = given;
  return sum_over_selected(
      rows, [&](Index i, Mask selected, const StiffCell<Vec>& cells) PRETILT_LAMBDA {
        FilteredCell<Vec> step = filtered(rows, i, cells, inner_step, count);
        if (rows.gas.capacity == nullptr) {
          step.filter.passed *= select(load(rows.stable_change + i) > 0,
                                       load(rows.passed_energy + i) / step.passed_energy(), 1);
        }
        return store_filtered(rows, i, selected, step.heating(),
                              step.deferred_after(seconds / inner_step));
      });
}

inline double filter_mean_heating(const FilterRows& given, double seconds) {
  const FilterRows rows = given;
  const SoundMargins margins = margins_for(rows, seconds);
  return sum_over_selected(
      rows, [&](Index i, Mask selected, const StiffCell<Vec>& cells) PRETILT_LAMBDA {
        const Vec mean = load(rows.heating + i);
        const Vec given = cells.filtered_mean(seconds, margins, mean, load(rows.other_heating + i));
        return store_filtered(rows, i, selected, given,
                              (mean - given) * seconds + load(rows.deferred + i));
      });
}

inline void estimate_other_heating(const FilterRows& given, double seconds, double nominal,
                                   double count) {
  const FilterRows rows = given;
  const OtherHeatingEstimator estimator(seconds, nominal, count, margins_for(rows, nominal),
                                        margins_for(rows, nominal / count));
  for (Index i = 0; i < rows.rows * rows.pitch; i += kLanes) {
    const Vec estimate = load(rows.other_heating + i);
    const Vec energy = rows.thermal_energy != nullptr ? load(rows.thermal_energy + i) : 0;
    if (count == 1 && all(estimate == 0 && energy == 0)) continue;  // it would stay 0
    const Vec heating = load(rows.heating + i);
    Vec moved =
        count > 1 ? estimator.after_inner_steps(min_thermal_energy(rows.gas, i),
                                                squared_sound_speed(rows.gas, i), estimate, heating)
                  : estimator.after_one_step(estimate, heating);
    if (any(energy > 0))
      moved =
          select(energy > 0, estimator.of_selected(stiff_cells(rows, i), estimate, heating), moved);
    store(moved, rows.other_heating + i);
  }
}

inline constexpr FilterKernels kFilterKernels{select_cells,        sum_lags,
                                              find_large_changes,  filter_heating,
                                              filter_mean_heating, estimate_other_heating};

PRETILT_END_TARGET
