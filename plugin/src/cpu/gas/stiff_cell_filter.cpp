#include "cpu/gas/stiff_cell_filter.hpp"

#include "scheme/stiff_cell.hpp"

namespace pretilt {

Index StiffCellFilter::number_of(const Strip& strip) const {
  const Range layers = domain_.grid.subdomain.z;
  return strip.number * layers.size() + strip.layer - layers.begin;
}

FilterRows StiffCellFilter::rows_of(const Strip& strip, const FilterState* state) const {
  const Grid& grid = domain_.grid;
  const auto in = [&](const Planes& planes) {
    return planes.at(grid.subdomain.x.begin, strip.rows.begin, strip.layer);
  };
  return {gas_.rows_of(strip),
          in(rates_.response()),
          in(rates_.extinction()),
          in(thermal_energy_),
          in(heating_),
          state != nullptr ? in(planes_of(*state->other_heating)) : nullptr,
          state != nullptr ? in(planes_of(*state->deferred)) : nullptr,
          grid.subdomain.x.size(),
          strip.rows.size(),
          heating_.pitch(),
          grid.nx > 1 ? grid.dx : HUGE_VAL,
          grid.ny > 1 ? grid.dy : HUGE_VAL,
          grid.thickness(strip.layer),
          grid.nz};
}

template <class Work>
void StiffCellFilter::for_selected(int threads, const Work& work) {
  parallel_for_may_throw(threads, {0, std::ssize(selected_)},
                         [&](Index i) { selected_[i].result = work(selected_[i]); });
}

double StiffCellFilter::column_integral_of_results() const {
  double sum = 0;
  for (const SelectedStrip& each : selected_)
    sum += each.result * domain_.grid.thickness(each.strip.layer);
  return sum;
}

double StiffCellFilter::select_cells(const Steps& steps, const FilterState& state) {
  const Box& box = domain_.grid.subdomain;
  thermal_energy_.allocate(box);
  strips_.assign(Strip::count_in(box.y) * box.z.size(), std::nullopt);
  selected_.reserve(strips_.size());
  domain_.for_each_strip(box.z, [&](const Strip& strip) {
    if (domain_.kernels->filter.select_cells(rows_of(strip, &state), steps.inner(),
                                             static_cast<double>(steps.count))) {
      strips_[number_of(strip)] = strip;
    }
  });
  selected_.clear();
  for (const std::optional<Strip>& strip : strips_) {
    if (strip) selected_.push_back({*strip});
  }

  for_selected(gas_.threads(), [&](const SelectedStrip& each) {
    const Index k = each.strip.layer;
    float* const energy = thermal_energy_.plane(k);
    const float* const response = rates_.response().plane(k);
    float fastest = 0;
    const auto is_selected = [=](Index cell) { return energy[cell]; };
    for_batches_where_positive(heating_, each.strip.rows, is_selected, [&](Cells cells) {
      const PerCell<double> energies = gas_.thermal_energies(k, cells);
      for (Index i = 0; const Index cell : cells) {
        energy[cell] = static_cast<float>(energies[i++]);
        fastest = std::max(fastest, response[cell] / energy[cell]);
      }
    });
    return fastest;
  });
  return selected_.empty() ? 0 : std::ranges::max(selected_, {}, &SelectedStrip::result).result;
}

std::vector<double> StiffCellFilter::lags(const Steps& steps, bool with_margins) {
  for_selected(domain_.threads, [&](const SelectedStrip& each) {
    return domain_.kernels->filter.sum_lags(rows_of(each.strip, nullptr), steps.inner(),
                                            static_cast<double>(steps.count), with_margins);
  });
  std::vector<double> sums(domain_.grid.nz);
  for (const SelectedStrip& each : selected_) sums[each.strip.layer] += each.result;
  return sums;
}

// Does what the vector loop has skipped, and returns the sum of the heating that is withheld.
double StiffCellFilter::filter_far_from_linear(const Strip& strip, double seconds,
                                               const Steps& nominal,
                                               const FilterState& state) const {
  // A cell counts from the layer's first row.
  const FilterRows layer = rows_of({domain_.grid.subdomain.y, strip.layer, 0}, &state);
  const SoundMargins margins(layer.dx, layer.dy, layer.dz, nominal.inner());
  struct Unchecked {
    Index place;
    StiffCell<double> cell;
    FilteredCell<double> step;
  };
  std::vector<Unchecked> unchecked;
  double withheld = 0;
  const auto is_skipped = [energy = layer.thermal_energy](Index i) { return -energy[i]; };
  for_batches_where_positive(heating_, strip.rows, is_skipped, [&](Cells skipped) {
    for (const Index i : skipped) {
      layer.thermal_energy[i] *= -1;
      const auto cell = StiffCell<double>::of(
          layer.response[i], layer.thermal_energy[i], layer.extinction[i],
          max_squared_sound_speed(layer.gas.pressure[i], layer.gas.density[i]), layer.layers);
      unchecked.push_back(
          {i, cell,
           cell.filtered(nominal.inner(), static_cast<double>(nominal.count), margins,
                         layer.heating[i], layer.other_heating[i], layer.deferred[i])});
    }
    // The equation of state is asked about many cells at once.
    PerCell<Index> places;      // NOLINT(cppcoreguidelines-pro-type-member-init)
    PerCell<double> additions;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    while (!unchecked.empty()) {
      for (Index n = 0; const Unchecked& each : unchecked) {
        places[n] = each.place;
        additions[n++] = each.step.passed_energy();
      }
      const PerCell<double> ratios =
          gas_.temperature_ratios(strip.layer, {places.data(), unchecked.size()}, additions);
      auto left = unchecked.begin();
      for (Index n = 0; Unchecked & each : unchecked) {
        if (each.cell.limit_change(each.step, ratios[n++])) {
          *left++ = each;
          continue;
        }
        const double plain = layer.heating[each.place];
        layer.heating[each.place] = static_cast<float>(each.step.heating());
        layer.deferred[each.place] =
            static_cast<float>(each.step.deferred_after(seconds / nominal.inner()));
        withheld += plain - layer.heating[each.place];
      }
      unchecked.erase(left, unchecked.end());
    }
  });
  return withheld;
}

// A shorter step is a part of the nominal one. That is as stable, whereas a filter for its own
// length would release at once what was deferred for a longer step.
double StiffCellFilter::filter(double seconds, const Steps& nominal, FilterState& state) {
  for_selected(domain_.threads, [&](SelectedStrip& each) {
    each.has_skipped = false;
    return domain_.kernels->filter.filter(rows_of(each.strip, &state), seconds, nominal.inner(),
                                          static_cast<double>(nominal.count), each.has_skipped);
  });
  for_selected(gas_.threads(), [&](const SelectedStrip& each) {
    return each.result +
           (each.has_skipped ? filter_far_from_linear(each.strip, seconds, nominal, state) : 0);
  });
  return seconds * column_integral_of_results();
}

double StiffCellFilter::filter_mean(double seconds, FilterState& state) {
  for_selected(domain_.threads, [&](const SelectedStrip& each) {
    return domain_.kernels->filter.filter_mean(rows_of(each.strip, &state), seconds);
  });
  return seconds * column_integral_of_results();
}

void StiffCellFilter::estimate_other_heating(double seconds, const Steps& nominal,
                                             FilterState& state) {
  domain_.for_each_strip(domain_.grid.subdomain.z, [&](const Strip& strip) {
    FilterRows rows = rows_of(strip, &state);
    if (!strips_[number_of(strip)]) rows.thermal_energy = nullptr;
    domain_.kernels->filter.estimate_other_heating(rows, seconds, nominal.seconds,
                                                   static_cast<double>(nominal.count));
  });
}

}  // namespace pretilt
