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
  // The state may be null.
  FilterRows rows_of(const Strip& strip, const FilterState* state) const;
  Index number_of(const Strip& strip) const;
  // These call work(strip), which may throw, for the strips that have selected cells.
  template <class Work>
  void for_selected(int threads, const Work& work) const;
  template <class Work>
  std::vector<double> by_strip(int threads, const Work& work) const;
  template <class Work>
  std::vector<double> sums_by_layer(const Work& work) const;
  template <class Work>
  double column_integral(const Work& work) const;
  void limit_changes(const Strip& strip) const;

  // See FilterRows. They are filled only in those strips.
  const Planes& thermal_energy() const { return *rates_.spare_fields()[0]; }
  const Planes& passed_energy() const { return *rates_.spare_fields()[1]; }
  const Planes& stable_change() const { return *rates_.spare_fields()[2]; }

  const CpuDomain& domain_;
  const HeatedGas& gas_;
  const RateBound& rates_;
  const Planes& heating_;
  std::vector<char> is_selected_;  // by strip
};

}  // namespace pretilt
