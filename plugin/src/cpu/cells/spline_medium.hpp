#pragma once

#include "cpu/medium/medium.hpp"
#include "parallel/domain/migration.hpp"
#include "scheme/plan/heating_plan.hpp"

namespace pretilt {

// The coefficients of the quadratic B-spline through the medium's logs, which slabs sample. It
// holds only the layers that this z group's rays read, and its extremes are those of the
// coefficients that this rank holds.
class SplineMedium : public LogPlanes {
 public:
  explicit SplineMedium(CpuDomain& domain);

  // Not collective. Takes the memory for any layers that this z group may solve.
  void reserve();

  // All ranks take these steps in this order. They bring each z group what its rays need to cross
  // its part of `layers`. The medium and the plan must last until the last has been fitted.
  void begin(const Medium& medium, const HeatingPlan& plan, Range layers,
             const RankBoxes& footprint);
  // For each of Domain::own_chunks in turn. It never waits.
  void fit_and_send(Range own_layers);
  void receive();
  void end() { migration_.end(); }

  Planes sqrt_ordinary;  // the cells' sqrt_ordinary_fraction, wherever thin gas needs it

 private:
  void fit_strip(const Strip& strip, Index slot, bool has_thin_slabs) const;
  void add_extremes_of_arrivals();

  const Medium* medium_ = nullptr;
  const HeatingPlan* plan_ = nullptr;
  Range fitted_;  // layers
  bool has_mixed_layers_ = false;
  RankBoxes boxes_;
  LayerSlots slots_;
  Migration migration_;
  std::array<Index, kMaxTileWidth + 2 * kPack> columns_{};
  std::array<Index, kMaxTileRows + kFitTaps> rows_{};
};

}  // namespace pretilt
