#pragma once

#include "tilt/ray_pass.hpp"

namespace pretilt {

// Turns one band's deposits into heating and mean intensity, solves the layers below the rays in
// the diffusion limit, and adds all of it to the totals.
void collect_heating(const Domain& domain, const Medium& medium, const HeatingPlan& plan,
                     const SecondMoments& moments, const Deposits& deposits, Totals& totals);

}  // namespace pretilt
