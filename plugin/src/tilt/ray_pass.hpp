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

  // Returns once a bundle on its way down may deposit on this layer. Without it, results are kept.
  using WaitForTurn = std::function<void(Index layer)>;

  RayPass(const Domain& domain, const Medium& medium, const HeatingPlan& plan,
          const Deposits& deposits, const Totals& totals)
      : domain_(domain), medium_(medium), plan_(plan), deposits_(deposits), totals_(totals) {}

  // How many arrays a layer of up to so many slabs may keep for the way down.
  Index most_arrays_in_layer(Index slabs) const;
  // Gives each stop its arrays, its weight, and what it prefetches.
  void prepare(Route& route) const;

  // A leg that reaches the ceiling comes down again at once, while it is still in cache.
  void go_up(const Bundle& bundle, Range stops, const WaitForTurn& turn) const;
  void go_down(const Bundle& bundle, Range stops, const WaitForTurn& turn) const;
  // Interpolates the results that a stop has kept back onto the grid.
  void deposit_kept(const Bundle& bundle, const Stop& stop) const;

 private:
  bool keeps_relation(const Stop& stop) const;
  Index kept_arrays(const Stop& stop) const;
  double deposit_weight(const Route& route, const Stop& stop) const;
  void climb(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const;
  void climb_thin(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const;
  void leave(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const;
  void descend(const Bundle& bundle, Range stops, const WaitForTurn& turn) const;
  Spreading destination(const Bundle& bundle, const Stop& stop) const;
  void deposit(const Bundle& bundle, const Stop& stop, const float* flux) const;

  const Domain& domain_;
  const Medium& medium_;
  const HeatingPlan& plan_;
  const Deposits& deposits_;
  const Totals& totals_;
};

}  // namespace pretilt
