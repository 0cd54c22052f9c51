#pragma once

#include "cpu/gas/rate_bound.hpp"

namespace pretilt {

// Applies scheme/stiff_cell.hpp with vector loops, in the strips that have selected cells. Only the
// equation of state takes cells one by one.
class StiffCellFilter final : public FilterOps {
 public:
  StiffCellFilter(const CpuDomain& domain, const HeatedGas& gas, const RateBound& rates,
                  const Planes& heating)
      : domain_(domain), gas_(gas), rates_(rates), heating_(heating) {}

  double select_cells(const Steps& steps, const FilterState& state) override;
  std::vector<double> lags(const Steps& steps, bool with_margins) override;
  double filter(double seconds, const Steps& nominal, FilterState& state) override;
  double filter_mean(double seconds, FilterState& state) override;
  void estimate_other_heating(double seconds, const Steps& nominal, FilterState& state) override;

 private:
  struct SelectedStrip {
    Strip strip;
    bool has_skipped = false;  // see FilterKernels::filter
    double result = 0;         // of the latest loop
  };

  // The state may be null.
  FilterRows rows_of(const Strip& strip, const FilterState* state) const;
  // Sets each strip's result to work(it), which may throw.
  template <class Work>
  void for_selected(int threads, const Work& work);
  double column_integral_of_results() const;
  double filter_far_from_linear(const Strip& strip, double seconds, const Steps& nominal,
                                const FilterState& state) const;
  Index number_of(const Strip& strip) const;

  const CpuDomain& domain_;
  const HeatedGas& gas_;
  const RateBound& rates_;
  const Planes& heating_;
  Planes thermal_energy_;                     // see FilterRows; only the selected strips have it
  std::vector<std::optional<Strip>> strips_;  // all, of which the selected ones have a value
  std::vector<SelectedStrip> selected_;
};

}  // namespace pretilt
