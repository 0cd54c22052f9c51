#pragma once

#include "transfer/scheme/heating_plan.hpp"

namespace pretilt {

// The flux that enters each column from below: maps on the window, held with layer 0. A given flux
// stands as the gradient that would drive it.
class FloorFlux {
 public:
  explicit FloorFlux(Domain& domain)
      : share(domain.map_window(0)), gradient(domain.map_window(0)), domain_(domain) {}

  // Collective. The rays' levels get the maps too, if the rays reach the floor.
  void find(const Medium& medium, const HeatingPlan& plan, const SecondMoments& moments) const;

  Planes share;     // 0 under a thin column, 1 under a thick one
  Planes gradient;  // share * -dS/dtau

 private:
  void find_column_depths(const Medium& medium) const;

  Domain& domain_;
};

}  // namespace pretilt
