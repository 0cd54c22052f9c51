// What a bundle of rays does at each stop of a heating route.
#pragma once

#include "tilt/bundle.hpp"
#include "tilt/heating_plan.hpp"

namespace pretilt {

// Planes on the window, to which rays add what they found. What `exchange` means depends on the
// layer's role: heating / 4 pi if smooth, J - S if rough, and J if thin or clear.
struct Deposits {
  Planes exchange, mean_intensity;
};

class RayPass {
 public:
  static constexpr Index kArraysGoingUp = 4;
  static constexpr Index kArraysGoingDown = 1;

  // Called on the way down, as soon as a stop's results are ready. Without it they are kept.
  using Deliver = std::function<void(const Bundle& bundle, const Stop& stop)>;

  RayPass(const Domain& domain, const Medium& medium, const HeatingPlan& plan,
          const Deposits& deposits, const Totals& totals)
      : domain_(domain), medium_(medium), plan_(plan), deposits_(deposits), totals_(totals) {}

  // How many arrays a stop keeps for the way down.
  Index kept_arrays(Role role) const;

  // A leg that reaches the ceiling comes down again at once, while it is still in cache.
  void go_up(const Bundle& bundle, Range stops, const Deliver& deliver) const;
  void go_down(const Bundle& bundle, Range stops, const Deliver& deliver) const;
  // Interpolates a stop's results back onto the grid. `at_once` says that it is being delivered.
  void deposit(const Bundle& bundle, const Stop& stop, bool at_once) const;

 private:
  bool keeps_relation(Role role) const;
  void climb(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const;
  void climb_thin(const Bundle& bundle, Range leg, Index i, const Ladder& ladder) const;
  void leave(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const;
  void descend(const Bundle& bundle, Range stops, const Deliver& deliver) const;

  const Domain& domain_;
  const Medium& medium_;
  const HeatingPlan& plan_;
  const Deposits& deposits_;
  const Totals& totals_;
};

}  // namespace pretilt
