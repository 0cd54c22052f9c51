#pragma once

#include "device/stepping/rates.hpp"

namespace pretilt::device {

class Filter final : public FilterOps {
 public:
  Filter(const Window& window, const Rates& rates)
      : window_(window), stream_(window.stream), rates_(rates) {}

  double select_cells(const Steps& steps, const FilterState& state) override;
  std::vector<double> lags(const Steps& steps, bool with_margins) override;
  double filter(double seconds, const Steps& nominal, FilterState& state) override;
  double filter_mean(double seconds, FilterState& state) override;
  void estimate_other_heating(double seconds, const Steps& nominal, FilterState& state) override;

 private:
  FilterView view(const FilterState* state) const;

  const Window& window_;
  Stream& stream_;
  const Rates& rates_;
};

}  // namespace pretilt::device
