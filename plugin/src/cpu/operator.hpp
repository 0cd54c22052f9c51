// The transfer operator of the CPU: from one band's medium to its heating. The
// vector path, the plain version and short characteristics each stand behind it. Nothing else on
// the CPU knows how the transfer is discretised.
#pragma once

#include "cpu/fields.hpp"
#include "cpu/medium/medium.hpp"
#include "scheme/plan/heating_plan.hpp"

namespace pretilt {

// Only those that are outputs are allocated.
using MomentPlanes = std::array<Planes, kMoments.size()>;

// Results in cgs, summed over the sweeps since `clear`.
struct Totals {
  SweepOutputs outputs;
  // The first sweep overwrites these, which lie on the subdomain.
  CpuField heating;
  Planes mean_intensity;
  MomentPlanes moments;
  // These maps include the halo, whose values have not been added to their owners yet.
  CpuField top_flux, bottom_flux;
  double extra_bottom_flux = 0;    // summed over the columns, beyond what the map holds
  double side_flux = 0;            // net, outward, summed likewise
  Index bands = 0;                 // that have been added
  Index discontinuous_layers = 0;  // the most in any of them
  bool finite = true;

  void allocate(const Domain& domain, const SweepOutputs& of);
  void clear(SweepOutputs of);
};

struct View {
  Direction direction;
  double height;  // where the rays cross the centres of their pixels' columns, cm
  double surface_tau;
};

// Maps of a rank's pixels, held with the top layer.
struct Image {
  Planes intensity;       // cgs
  Planes surface_height;  // cm
};

// The methods that serve for comparison make their own images, on one rank. Those of the method
// "pretilt" come from observe/images/marcher.hpp.
class ImageMethod {
 public:
  virtual ~ImageMethod() = default;

  virtual void make_image(const Medium& medium, const View& view, const Progress& progress,
                          Image& image) = 0;
};

// Each of the three stages holds until it is taken again, and none changes the medium's cells.
class TransferOperator {
 public:
  explicit TransferOperator(CpuDomain& domain) : domain_(domain), grid_(domain.grid) {}
  virtual ~TransferOperator() = default;

  // Once for all bands. Not collective. It takes the memory that any medium could need for these
  // outputs.
  void set_geometry(const TransferSettings& settings, const SweepOutputs& outputs);
  // Once a band, from the medium's extinction and its boundary conditions. Not collective.
  virtual void set_extinction(const Medium& medium, const SweepOutputs& outputs);
  // Once for each source function. Collective. It adds a band to the totals.
  virtual void sweep(const Medium& medium, Totals& totals, const Progress& progress) = 0;

  // The rest of a layer's heating comes from the diffusion limit.
  virtual float ray_weight(Index layer) const { return plan_->ray_weight(layer); }
  // For the bound on the relaxation rate, in each of the subdomain's layers.
  const std::vector<BoundRules>& bound_rules_for(const Medium& medium);
  // How the rays see a layer's thin gas, whose emission is not that at its cells' centres.
  struct ThinLayer {
    SlabKinds kinds;
    AveragingRules rules;
  };
  ThinLayer thin_layer(const Medium& medium, Index layer) const;
  // If so, the rules of cell averaging only estimate the mean source function of thin gas.
  static bool gives_thin_gas_slabs(const Grid& grid, const TransferSettings& settings) {
    return settings.has_slabs() && !ThinGas(grid, settings).is_averaged();
  }

 protected:
  virtual void reserve(const SweepOutputs& /*outputs*/) {}

  CpuDomain& domain_;
  const Grid& grid_;
  TransferSettings settings_;
  SecondMoments moments_;
  std::optional<HeatingPlan> plan_;

 private:
  std::vector<BoundRules> bound_rules_;  // empty until they are asked for
};

}  // namespace pretilt
