#pragma once

#include "cpu/gas/rate_bound.hpp"
#include "scheme/stiff_cell.hpp"

namespace pretilt {

// Applies scheme/stiff_cell.hpp to a list of cells, since few are stiff.
class StiffCellFilter final : public FilterOps {
 public:
  StiffCellFilter(const CpuDomain& domain, HeatedGas& gas, const RateBound& rates,
                  const Planes& heating)
      : domain_(domain), gas_(gas), rates_(rates), heating_(heating) {}

  void prepare() override { gas_.prepare_sound_speeds(); }
  double select_cells(const Steps& steps, const FilterState& state) override;
  std::vector<double> lags(const Steps& steps, bool with_margins) override;
  double filter(double seconds, const Steps& nominal, FilterState& state) override;
  double filter_mean(double seconds, FilterState& state) override;
  void estimate_other_heating(double seconds, const Steps& nominal, FilterState& state) override;

 private:
  struct Cell : StiffCell {
    Index place;
  };

  Range layers() const { return domain_.grid.subdomain.z; }
  std::span<const Cell> cells(Index layer) const { return cells_[layer - layers().begin]; }
  SoundMargins sound_margins(Index layer, double seconds) const;
  void limit_temperature_changes(Index layer);

  const CpuDomain& domain_;
  HeatedGas& gas_;
  const RateBound& rates_;
  const Planes& heating_;
  std::vector<std::vector<Cell>> cells_;  // by layer
  // Buffers for one layer at a time.
  std::vector<Index> places_, unchecked_;
  std::vector<double> values_;
  std::vector<FilteredCell> filtered_;
};

}  // namespace pretilt
