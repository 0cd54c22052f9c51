// Decides, for one band, how each layer is solved. It depends only on the survey of the whole
// box, so all ranks make the same plan.
#pragma once

#include "medium/method.hpp"
#include "tilt/accuracy.hpp"
#include "tilt/route.hpp"

namespace pretilt {

class HeatingPlan {
 public:
  HeatingPlan(const Grid& grid, const Medium& medium, const Options& options,
              bool wants_mean_intensity);

  // Below these layers the diffusion limit holds, and above them all is transparent.
  Range ray_layers() const { return ray_layers_; }
  // kSmooth, kRough, kThin or kClear.
  Role role(Index layer) const { return roles_[layer]; }
  Medium::Need need(Index layer) const;
  Index rough_layers() const;
  float diffusion_share() const { return diffusion_share_; }

  // The relative work in each of the ray layers, for each direction.
  std::vector<double> costs(const Quadrature& quadrature) const;
  void add_stops(const Direction& direction, Index layer, std::vector<Stop>& stops) const;
  // The most slabs that any plan on this grid can give a layer.
  int most_slabs(const Quadrature& quadrature) const;

 private:
  bool is_thin(Index layer) const;
  Index first_clear_layer() const;
  Index first_ray_layer(const Options& options) const;
  int slabs(const Direction& direction, Index layer) const;
  int slabs_for(const Direction& direction, Index layer, double steepness) const;
  double cost(const Direction& direction, Index layer) const;
  Stop slab_stop(const Direction& direction, Index layer, int slab) const;
  void add_floor(const Stop& first, const Direction& direction, std::vector<Stop>& stops) const;

  const Grid& grid_;
  const Medium& medium_;
  Accuracy accuracy_;
  std::vector<Role> roles_;
  Range ray_layers_;
  Index thickest_ = -1;  // of the smooth ray layers
  float diffusion_share_;
};

}  // namespace pretilt
