// Decides, for one band, which layers diffuse and which need rays, and where the rays' slabs lie.
// It depends only on the extremes of the whole box, so all ranks make the same plan.
#pragma once

#include "scheme/plan/accuracy.hpp"
#include "scheme/plan/extremes.hpp"
#include "scheme/plan/layer_rules.hpp"
#include "scheme/plan/sample_plane.hpp"

namespace pretilt {

// One direction to solve: a pair of the quadrature, or the beam, which travels against it.
struct RayDirection : RayPair {
  bool is_beam = false;
};

// In an order in which paths that meet the same rows follow each other.
std::vector<RayDirection> ray_directions(const TransferSettings& settings, Sides sides,
                                         bool with_beam);

// SamplePlane::spacing, from the heights of two slabs.
inline float slab_spacing(double below, double own) {
  return static_cast<float>((own + below) / 2 / std::sqrt(own * below));
}

// The kinds of slab that can have any thickness in a layer. Leaving out the others changes nothing.
struct SlabKinds {
  bool ordinary, averaged;
};

// From the layer's extremes, for gas that is thin up to this log extinction.
SlabKinds slab_kinds(const Extremes& extremes, Index layer, float log_thin);

class HeatingPlan {
 public:
  HeatingPlan(const Grid& grid, const Extremes& extremes, const TransferSettings& settings,
              bool has_bottom_intensity, bool rays_reach_vacuum);

  // Below these layers the diffusion limit holds, and above them all is transparent.
  Range ray_layers() const { return ray_layers_; }
  // The weight of the rays in a layer's heating. The diffusion limit has the rest.
  float ray_weight(Index layer) const { return ray_weights_[layer]; }
  // Whether the diffusion flux may enter through the bottom of the box.
  bool has_diffusive_bottom() const { return has_diffusive_bottom_; }
  LowerBoundary lower_boundary(bool has_given_flux) const {
    return ray_weight(0) == 0      ? LowerBoundary::kThickGas
           : has_given_flux        ? LowerBoundary::kFlux
           : has_bottom_intensity_ ? LowerBoundary::kIntensity
                                   : LowerBoundary::kExtrapolated;
  }

  const ThinGas& thin_gas() const { return thin_gas_; }
  SlabKinds slabs_in(Index layer) const { return slabs_[layer]; }
  // From the lowest to the highest ray layer with that kind.
  Range layers_with(bool SlabKinds::*kind) const;
  // For the present source function, whose extremes may have changed.
  AveragingRules averaging_rules(const Extremes& extremes, Index layer) const;

  // The relative work in each of the ray layers, for each direction.
  std::vector<double> costs(const std::vector<RayDirection>& directions) const;
  void add_planes(const RayDirection& ray, Index layer, std::vector<SamplePlane>& planes) const;

 private:
  void blend_in_diffusion(const Extremes& extremes);
  SlabKinds slabs_for(const RayDirection& ray, Index layer) const;
  void add_ordinary_slabs(const RayDirection& ray, const SamplePlane& whole_layer,
                          std::vector<SamplePlane>& planes) const;

  const Grid& grid_;
  Accuracy accuracy_;
  ThinGas thin_gas_;
  bool has_bottom_intensity_, has_diffusive_bottom_;
  std::vector<float> ray_weights_;  // they never fall with height
  Range ray_layers_;
  std::vector<SlabKinds> slabs_;  // by layer
};

}  // namespace pretilt
