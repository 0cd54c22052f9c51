#pragma once

#include "cpu/medium/medium.hpp"
#include "parallel/domain/migration.hpp"
#include "scheme/plan/heating_plan.hpp"

namespace pretilt {

// The AveragedGas of each cell, in the layers that this z group's rays read.
class CellAverages {
 public:
  explicit CellAverages(CpuDomain& domain)
      : domain_(domain), migration_(domain, Channel::kAverages) {}

  // Not collective. Takes the memory for any layers that this z group may solve.
  void reserve();

  // These steps bring each z group those of its layers that have averaged slabs. They are taken as
  // those of SplineMedium are.
  void begin(const Medium& medium, const HeatingPlan& plan, const RankBoxes& footprint);
  void find_and_send(Range own_layers);
  void receive();
  void end() { migration_.end(); }

  Planes extinction, source;

 private:
  CpuDomain& domain_;
  const Medium* medium_ = nullptr;
  const HeatingPlan* plan_ = nullptr;
  Range layers_;
  RankBoxes boxes_;
  LayerSlots slots_;
  Migration migration_;
};

}  // namespace pretilt
