#include "cpu/gas/stiff_cell_filter.hpp"

namespace pretilt {

SoundMargins StiffCellFilter::sound_margins(Index layer, double seconds) const {
  const Grid& grid = domain_.grid;
  return {grid.nx > 1 ? grid.dx : HUGE_VAL, grid.ny > 1 ? grid.dy : HUGE_VAL, grid.thickness(layer),
          seconds};
}

double StiffCellFilter::select_cells(const Steps& steps, const FilterState& state) {
  cells_.resize(layers().size());
  places_.resize(heating_.plane_size());
  values_.resize(heating_.plane_size());
  filtered_.reserve(heating_.plane_size());
  unchecked_.reserve(heating_.plane_size());
  const CellSelection selection(steps.inner(), static_cast<double>(steps.count));
  double fastest = 0;
  for (Index k = layers().begin; k < layers().end; ++k) {
    const float* const response = rates_.response(k);
    const float* const deferred = planes_of(*state.deferred).plane(k);
    const auto min_energy = gas_.min_thermal_energies(k);
    const auto squared_speed = gas_.squared_sound_speeds(k);
    const SoundMargins margin = sound_margins(k, steps.inner());
    const std::span<const Index> places = cells_where_positive(heating_, places_, [=](Index cell) {
      return selection.excess(response[cell], margin(squared_speed(cell)), min_energy(cell),
                              deferred[cell]);
    });
    const std::span<const double> energies = gas_.thermal_energies(k, places);
    std::vector<Cell>& cells = cells_[k - layers().begin];
    cells.resize(places.size());
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Index cell = places[i];
      cells[i] = {StiffCell::of(response[cell], energies[i], rates_.extinction(k)[cell],
                                squared_speed(cell), domain_.grid.nz),
                  cell};
      fastest = std::max(fastest, response[cell] / energies[i]);
    }
  }
  return fastest;
}

std::vector<double> StiffCellFilter::lags(const Steps& steps, bool with_margins) {
  std::vector<double> sums(domain_.grid.nz);
  parallel_for(domain_.threads, layers(), [&](Index k) {
    const SoundMargins margins = sound_margins(k, steps.seconds);
    double sum = 0;
    for (const Cell& cell : cells(k))
      sum += cell.lag(steps.inner(), static_cast<double>(steps.count), margins, with_margins);
    sums[k] = sum;
  });
  return sums;
}

// The equation of state is asked about many cells at once.
void StiffCellFilter::limit_temperature_changes(Index layer) {
  const std::span<const Cell> all = cells(layer);
  unchecked_.clear();
  for (Index n = 0; n < std::ssize(all); ++n) {
    if (all[n].is_far_from_linear(filtered_[n])) unchecked_.push_back(n);
  }
  while (!unchecked_.empty()) {
    for (Index i = 0; const Index n : unchecked_) {
      places_[i] = all[n].place;
      values_[i++] = filtered_[n].passed_energy();
    }
    const std::span<const double> ratios =
        gas_.temperature_ratios(layer, std::span(places_).first(unchecked_.size()), values_);
    std::size_t left = 0;
    for (Index i = 0; const Index n : unchecked_) {
      if (all[n].limit_change(filtered_[n], ratios[i++])) unchecked_[left++] = n;
    }
    unchecked_.resize(left);
  }
}

// A shorter step is a part of the nominal one. That is as stable, whereas a filter for its own
// length would release at once what was deferred for a longer step.
double StiffCellFilter::filter(double seconds, const Steps& nominal, FilterState& state) {
  const double step = nominal.inner();
  double withheld = 0;
  for (Index k = layers().begin; k < layers().end; ++k) {
    float* const heating = heating_.plane(k);
    float* const deferred = planes_of(*state.deferred).plane(k);
    const float* const other = planes_of(*state.other_heating).plane(k);
    const SoundMargins margins = sound_margins(k, step);
    filtered_.clear();
    for (const Cell& cell : cells(k)) {
      filtered_.emplace_back(cell.filter(step, static_cast<double>(nominal.count), margins), step,
                             cell.rate, cell.thermal_energy, heating[cell.place], other[cell.place],
                             deferred[cell.place]);
    }
    if (!gas_.has_fixed_capacity()) limit_temperature_changes(k);
    for (Index n = 0; const Cell& cell : cells(k)) {
      const FilteredCell& result = filtered_[n++];
      const double plain = heating[cell.place];
      heating[cell.place] = static_cast<float>(plain - result.withheld());
      deferred[cell.place] = static_cast<float>(result.deferred_after(seconds / step));
      withheld += (plain - heating[cell.place]) * domain_.grid.thickness(k);
    }
  }
  return withheld * seconds;
}

double StiffCellFilter::filter_mean(double seconds, FilterState& state) {
  double withheld = 0;
  for (Index k = layers().begin; k < layers().end; ++k) {
    const SoundMargins margins = sound_margins(k, seconds);
    for (const Cell& cell : cells(k)) {
      withheld +=
          domain_.grid.thickness(k) *
          cell.filter_mean(seconds, margins, planes_of(*state.other_heating).plane(k)[cell.place],
                           heating_.plane(k)[cell.place],
                           planes_of(*state.deferred).plane(k)[cell.place]);
    }
  }
  return withheld * seconds;
}

void StiffCellFilter::estimate_other_heating(double seconds, const Steps& nominal,
                                             FilterState& state) {
  for (Index k = layers().begin; k < layers().end; ++k) {
    float* const estimate = planes_of(*state.other_heating).plane(k);
    const float* const heating = heating_.plane(k);
    const OtherHeatingEstimator estimator(
        seconds, nominal.seconds, static_cast<double>(nominal.count),
        sound_margins(k, nominal.seconds), sound_margins(k, nominal.inner()));
    for (Index i = 0; const Cell& cell : cells(k))
      values_[i++] = estimator.of_selected(cell, estimate[cell.place], heating[cell.place]);
    const auto min_energy = gas_.min_thermal_energies(k);
    const auto squared_speed = gas_.squared_sound_speeds(k);
    for_cells_in_plane(heating_, [&](Index cell) {
      estimate[cell] =
          estimator.of_other(min_energy(cell), squared_speed(cell), estimate[cell], heating[cell]);
    });
    for (Index i = 0; const Cell& cell : cells(k))
      estimate[cell.place] = static_cast<float>(values_[i++]);
  }
}

}  // namespace pretilt
