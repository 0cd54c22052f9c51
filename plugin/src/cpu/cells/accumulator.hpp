#pragma once

#include "cpu/cells/bottom_boundary.hpp"
#include "cpu/operator.hpp"
#include "parallel/domain/migration.hpp"

namespace pretilt {

// What the rays have added to the cells of the layers that this z group solves, in the scheme's
// units.
struct Deposits {
  Planes heating;  // over 4 pi
  Planes mean_intensity;
  MomentPlanes moments;
  Planes side_flux;  // over 4 pi, wherever its rays happened to be; only its sum counts
  LayerSlots slots;
};

// Adds one band's heating, mean intensity and moments to the totals.
class Accumulator {
 public:
  Accumulator(CpuDomain& domain, const Medium& medium, const HeatingPlan& plan, Totals& totals)
      : domain_(domain), medium_(medium), plan_(plan), totals_(totals) {}

  // The diffusion limit's part in these of the subdomain's layers. It must come first.
  void add_diffusion(const SecondMoments& moments, const BottomBoundary& bottom,
                     Range layers) const;
  // Collective. The rays' part. The heating must be on its way to the cells' owners, and the other
  // deposits follow it. This does not read the medium's logs.
  void add_deposits(const Deposits& deposits, const RankBoxes& footprint,
                    Migration& migration) const;
  // Adds what the rays have carried out through the sides. That includes the fluxes through the top
  // and the bottom that fell beside the box, which leave their maps.
  void add_side_flux(const Deposits& deposits) const;

 private:
  Sum sum_in(const Planes& total, const Strip& strip, double scale, bool begun) const;
  double heating_unit() const;
  double unit_of(const Moment& moment) const;
  void add_diffusion_moment(std::size_t index, const SecondMoments& moments,
                            const BottomBoundary& bottom, const Strip& strip) const;

  CpuDomain& domain_;
  const Medium& medium_;
  const HeatingPlan& plan_;
  Totals& totals_;
};

}  // namespace pretilt
