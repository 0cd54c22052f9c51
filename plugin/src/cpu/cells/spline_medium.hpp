#pragma once

#include "cpu/medium/medium.hpp"
#include "scheme/plan/heating_plan.hpp"

namespace pretilt {

// The coefficients of the quadratic B-spline through the medium's logs, which slabs sample. It
// holds only the layers that this z group's rays read.
class SplineMedium : public LogPlanes {
 public:
  explicit SplineMedium(CpuDomain& domain);

  // Not collective. Takes the memory for any layers that this z group may solve.
  void reserve();
  // Collective. Brings each z group what its rays need to cross its part of `layers`.
  void fit(const Medium& medium, const HeatingPlan& plan, Range layers, const RankBoxes& footprint);

  Planes sqrt_ordinary;  // the cells' sqrt_ordinary_fraction, wherever thin gas needs it

 private:
  void fit_strip(const Medium& medium, const Strip& strip, Index slot, bool has_thin_slabs) const;

  std::array<Index, kMaxTileWidth + 2 * kPack> columns_{};
  std::array<Index, kMaxTileRows + kFitTaps> rows_{};
};

}  // namespace pretilt
