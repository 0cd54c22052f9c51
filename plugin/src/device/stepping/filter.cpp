#include "device/stepping/filter.hpp"

namespace pretilt::device {

// The selection takes two fields that the bound needs only during a pass. The state may be null.
FilterView Filter::view(const FilterState* state) const {
  const Grid& grid = window_.domain.grid;
  const RatesView rates = rates_.view();
  return {rates,
          state != nullptr ? view_of(*state->other_heating) : FieldView{},
          state != nullptr ? view_of(*state->deferred) : FieldView{},
          rates.bound.by_heating,
          rates.bound.weight,
          grid.nx > 1 ? grid.dx : HUGE_VAL,
          grid.ny > 1 ? grid.dy : HUGE_VAL,
          grid.nz};
}

double Filter::select_cells(const Steps& steps, const FilterState& state) {
  const float fastest = stream_
                            .tally(window_.own(), SelectCells{view(&state), steps.inner(),
                                                              static_cast<double>(steps.count)})
                            .maxima[0];
  rates_.check_heat();
  return std::max(fastest, 0.0F);
}

std::vector<double> Filter::lags(const Steps& steps, bool with_margins) {
  std::vector<double> sums(window_.domain.grid.nz);
  const SumLags work{view(nullptr), steps.inner(), static_cast<double>(steps.count), with_margins};
  for (Index k = window_.domain.grid.subdomain.z.begin;
       const Tally& layer : stream_.tally_by_layer(window_.own(), work))
    sums[k++] = layer.sums[0];
  return sums;
}

double Filter::filter(double seconds, const Steps& nominal, FilterState& state) {
  return seconds * stream_
                       .tally(window_.own(), FilterHeating{view(&state), seconds, nominal.inner(),
                                                           static_cast<double>(nominal.count)})
                       .sums[0];
}

double Filter::filter_mean(double seconds, FilterState& state) {
  return seconds * stream_.tally(window_.own(), FilterMeanHeating{view(&state), seconds}).sums[0];
}

void Filter::estimate_other_heating(double seconds, const Steps& nominal, FilterState& state) {
  stream_.launch(window_.own(), EstimateOtherHeating{view(&state), seconds, nominal.seconds,
                                                     static_cast<double>(nominal.count)});
}

}  // namespace pretilt::device
