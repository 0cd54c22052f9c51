// The constants of the bound on the relaxation rate. All follow from the grid, the quadrature and
// the spline's weights. docs/explanations/relaxation.md derives them.
#pragma once

#include <vector>

#include "physics/quadrature/quadrature.hpp"
#include "scheme/cell_average.hpp"

namespace pretilt {

template <class T>
using ByFace = std::array<std::array<T, 2>, 3>;  // by axis, and then by the side of the cell

// For one layer. Conductances are per volume.
struct BoundRules {
  ByFace<float> by_diffusion, by_rays;  // twice the conductance, times the extinction on the face
  ByFace<float> by_open_face;           // added to the rays', times a factor
  std::array<float, 3> black_body;      // the most that the rays' conductance can be
  float open_face;  // the conductance of a boundary, where no neighbour swings back
  float thin_end_factor,
      opaque_end_factor;   // dln S in an end layer and on its open face, over the cell's
  float neighbour_weight;  // of the difference to the next cell, in the spline's coefficient
  float thin_factor;       // the spline's factor on the thin limit
  bool is_end_layer;
  // These two depend on the band.
  AveragingRules averaging;
  float ray_weight;

  // The bottom is an open face only if the host gives what enters there.
  constexpr void set_band(float band_ray_weight, const AveragingRules& band_averaging,
                          bool is_lowest, bool has_bottom_intensity) {
    ray_weight = band_ray_weight;
    averaging = band_averaging;
    if (is_lowest) by_open_face[2][0] = has_bottom_intensity ? open_face : 0;
  }
};

// That a layer's cells resolve, in 1 / Grid::unit().
float highest_wave_number(const Grid& grid, Index layer);

// For each of the subdomain's layers. What depends on the band is left for the caller to set.
std::vector<BoundRules> bound_rules(const Grid& grid, const Quadrature& quadrature);

}  // namespace pretilt
