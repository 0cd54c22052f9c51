#pragma once

#include "device/stepping/gas.hpp"
#include "device/transfer/totals.hpp"

namespace pretilt::device {

// The bound on the relaxation rate, which the transfer sums over the bands.
class Rates final : public RateOps {
 public:
  Rates(const Window& window, const Fields& fields, const Gas& gas, const Totals& totals)
      : window_(window), stream_(window.stream), fields_(fields), gas_(gas), totals_(totals) {}

  void allocate();
  RatesView view() const;
  // Throws if a kernel has met gas that radiates but holds no heat.
  void check_heat() const;

  double max_rate(double known, bool damps_thin_gas) override;
  void find_rates(Field& rates) override;
  void damp_fast_cells(double allowed_rate, const Field& other_heating) override;
  void make_perturbation(Field& energy, Field& thermal_energy) override;

 private:
  const Window& window_;
  Stream& stream_;
  const Fields& fields_;
  const Gas& gas_;
  const Totals& totals_;
  std::array<Memory, 5> memory_;
  BoundView bound_{};
};

}  // namespace pretilt::device
