#pragma once

#include "cpu/medium/medium.hpp"
#include "scheme/plan/heating_plan.hpp"

namespace pretilt {

// The AveragedGas of each cell, in the layers that this z group's rays read.
class CellAverages {
 public:
  explicit CellAverages(CpuDomain& domain) : domain_(domain) {}

  // Not collective. Takes the memory for any layers that this z group may solve.
  void reserve();
  // Collective. Brings each z group those of its layers that have averaged slabs.
  void find(const Medium& medium, const HeatingPlan& plan, const RankBoxes& footprint);

  Planes extinction, source;

 private:
  CpuDomain& domain_;
};

}  // namespace pretilt
