// Estimates the work of the cells' owners, in the units of HeatingPlan::costs. It only serves to
// balance the load.
#pragma once

#include "scheme/plan/heating_plan.hpp"

namespace pretilt {

// A band's place among those whose sweeps overlap.
struct BandTurn {
  bool is_first = true, is_last = true;
  bool bounds_rates = false;  // during its sweep
};

class CellTaskCosts {
 public:
  // `ordinary` has the layers that sample the spline, and `own` those that each z group owns.
  CellTaskCosts(const HeatingPlan& plan, Range ordinary, const std::vector<Range>& own,
                BandTurn turn);

  double spline(Range layers) const;
  double averages(Range layers) const;
  // Of the diffusion limit and the bound on the rates.
  double adding(Range layers) const;
  // What a z group has time for before the first band's sweep, while others still fit their spline.
  double head_start(Range own) const;
  // What is then left to each z group. The next band has no plan yet, so this one stands in for it.
  std::vector<double> during_sweep() const;

 private:
  double fitting(Range layers) const { return spline(layers) + averages(layers); }

  const HeatingPlan& plan_;
  Range ordinary_, averaged_;
  const std::vector<Range>& own_;
  BandTurn turn_;
  double longest_fitting_ = 0;
};

}  // namespace pretilt
