#pragma once

#include "tilt/ray_pass.hpp"

namespace pretilt {

// Adds one band's heating and mean intensity to the totals.
class Collector {
 public:
  Collector(Domain& domain, const Medium& medium, const HeatingPlan& plan, Totals& totals)
      : domain_(domain), medium_(medium), plan_(plan), totals_(totals) {}

  // The block's layers below the rays.
  Range deep_layers() const { return domain_.grid.block.z.within({0, plan_.ray_layers().begin}); }
  // Some of those, in the diffusion limit. The highest must come before the deposits.
  void add_deep_layers(const SecondMoments& moments, Range deep) const;
  // Collective. What each level's rays have left in the given layers, once it is folded onto
  // the cells' owners. This does not read the medium's logs.
  void add_deposits(const Deposits& deposits, const std::vector<Range>& deposited) const;

 private:
  double heating_unit() const;

  Domain& domain_;
  const Medium& medium_;
  const HeatingPlan& plan_;
  Totals& totals_;
};

}  // namespace pretilt
