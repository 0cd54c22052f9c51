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
          in(thermal_energy()),
          in(passed_energy()),
          in(stable_change()),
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
void StiffCellFilter::for_selected(int threads, const Work& work) const {
  const Box& box = domain_.grid.subdomain;
  parallel_for_may_throw(threads, Strip::numbers_in(box.y, box.z), [&](Index job) {
    if (is_selected_[job] != 0) work(Strip::numbered(job, box.y, box.z));
  });
}

template <class Work>
std::vector<double> StiffCellFilter::by_strip(int threads, const Work& work) const {
  std::vector<double> results(is_selected_.size());
  for_selected(threads, [&](const Strip& strip) { results[number_of(strip)] = work(strip); });
  return results;
}

template <class Work>
std::vector<double> StiffCellFilter::sums_by_layer(const Work& work) const {
  const Box& box = domain_.grid.subdomain;
  std::vector<double> sums(domain_.grid.nz);
  for (Index job = 0; const double result : by_strip(domain_.threads, work))
    sums[Strip::numbered(job++, box.y, box.z).layer] += result;
  return sums;
}

template <class Work>
double StiffCellFilter::column_integral(const Work& work) const {
  double sum = 0;
  for (Index k = 0; const double in_layer : sums_by_layer(work))
    sum += in_layer * domain_.grid.thickness(k++);
  return sum;
}

double StiffCellFilter::select_cells(const Steps& steps, const FilterState& state) {
  const Box& box = domain_.grid.subdomain;
  is_selected_.resize(Strip::numbers_in(box.y, box.z).size());
  domain_.for_each_strip(box.z, [&](const Strip& strip) {
    is_selected_[number_of(strip)] = static_cast<char>(domain_.kernels->filter.select_cells(
        rows_of(strip, &state), steps.inner(), static_cast<double>(steps.count)));
  });
  return std::ranges::max(by_strip(gas_.threads(), [&](const Strip& strip) {
    float* const energy = thermal_energy().plane(strip.layer);
    const float* const response = rates_.response().plane(strip.layer);
    float fastest = 0;
    const auto is_selected = [=](Index cell) { return energy[cell]; };
    for_batches_where_positive(heating_, strip.rows, is_selected, [&](Cells cells) {
      const PerCell<double> energies = gas_.thermal_energies(strip.layer, cells);
      for (Index i = 0; const Index cell : cells) {
        energy[cell] = static_cast<float>(energies[i++]);
        fastest = std::max(fastest, response[cell] / energy[cell]);
      }
    });
    return fastest;
  }));
}

std::vector<double> StiffCellFilter::lags(const Steps& steps, bool with_margins) {
  return sums_by_layer([&](const Strip& strip) {
    return domain_.kernels->filter.sum_lags(rows_of(strip, nullptr), steps.inner(),
                                            static_cast<double>(steps.count), with_margins);
  });
}

// Cuts the passed energies until their change of T is stable.
void StiffCellFilter::limit_changes(const Strip& strip) const {
  float* const energy = passed_energy().plane(strip.layer);
  const float* const stable = stable_change().plane(strip.layer);
  const auto is_large = [=](Index cell) { return stable[cell]; };
  for_batches_where_positive(heating_, strip.rows, is_large, [&](Cells cells) {
    PerCell<Index> unchecked{};
    PerCell<double> additions{};
    while (!cells.empty()) {
      for (Index i = 0; const Index cell : cells) additions[i++] = energy[cell];
      const PerCell<double> ratios = gas_.temperature_ratios(strip.layer, cells, additions);
      std::size_t left = 0;
      for (Index i = 0; const Index cell : cells) {
        const double cut = cut_of_passed(ratios[i++], stable[cell]);
        energy[cell] *= static_cast<float>(cut);
        if (cut < 1) unchecked[left++] = cell;
      }
      cells = {unchecked.data(), left};
    }
  });
}

// A shorter step is a part of the nominal one. That is as stable, whereas a filter for its own
// length would release at once what was deferred for a longer step.
double StiffCellFilter::filter(double seconds, const Steps& nominal, FilterState& state) {
  const FilterKernels& kernels = domain_.kernels->filter;
  const auto count = static_cast<double>(nominal.count);
  if (!gas_.has_fixed_capacity()) {
    for_selected(domain_.threads, [&](const Strip& strip) {
      kernels.find_large_changes(rows_of(strip, &state), nominal.inner(), count);
    });
    for_selected(gas_.threads(), [&](const Strip& strip) { limit_changes(strip); });
  }
  const auto withheld = [&](const Strip& strip) {
    return kernels.filter(rows_of(strip, &state), seconds, nominal.inner(), count);
  };
  return seconds * column_integral(withheld);
}

double StiffCellFilter::filter_mean(double seconds, FilterState& state) {
  const auto withheld = [&](const Strip& strip) {
    return domain_.kernels->filter.filter_mean(rows_of(strip, &state), seconds);
  };
  return seconds * column_integral(withheld);
}

void StiffCellFilter::estimate_other_heating(double seconds, const Steps& nominal,
                                             FilterState& state) {
  domain_.for_each_strip(domain_.grid.subdomain.z, [&](const Strip& strip) {
    FilterRows rows = rows_of(strip, &state);
    if (is_selected_[number_of(strip)] == 0) rows.thermal_energy = nullptr;
    domain_.kernels->filter.estimate_other_heating(rows, seconds, nominal.seconds,
                                                   static_cast<double>(nominal.count));
  });
}

}  // namespace pretilt
