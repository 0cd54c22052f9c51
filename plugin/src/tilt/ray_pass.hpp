// What a bundle of rays does at each stop of a heating route.
#pragma once

#include "tilt/bundle.hpp"
#include "tilt/heating_plan.hpp"

namespace pretilt {

// Planes on the window, to which rays add what they found. What `exchange` means depends on the
// layer's role: heating / 4 pi if smooth, J - S if rough, and J if thin.
struct Deposits {
  Planes exchange, mean_intensity;
};

class RayPass {
 public:
  static constexpr Index kArraysGoingUp = 4;
  static constexpr Index kArraysGoingDown = 1;

  RayPass(const Domain& domain, const Medium& medium, const HeatingPlan& plan,
          const Deposits& deposits, const Totals& totals)
      : domain_(domain), medium_(medium), plan_(plan), deposits_(deposits), totals_(totals) {}

  // How many arrays a stop keeps for the way down.
  Index kept_arrays(Role role) const;

  // A leg that reaches the ceiling comes down again at once, while it is still in cache.
  void go_up(Bundle& bundle, Range stops) const;
  void go_down(Bundle& bundle, Range stops) const;
  // Interpolates the results of the bundle's stops in one layer back onto the grid.
  void deposit(const Bundle& bundle, Index layer) const;

 private:
  Rung rung(const Bundle& bundle, const Stop& stop) const;
  void climb(const Bundle& bundle, const Stop& stop) const;
  void leave(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const;
  void descend(const Bundle& bundle, Range stops) const;

  const Domain& domain_;
  const Medium& medium_;
  const HeatingPlan& plan_;
  const Deposits& deposits_;
  const Totals& totals_;
};

}  // namespace pretilt
