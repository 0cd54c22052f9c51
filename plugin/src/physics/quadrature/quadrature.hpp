#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "support/base/angles.hpp"
#include "support/grid/sides.hpp"

namespace pretilt {

// An upward direction together with its opposite. A set's weights sum to 1.
struct RayPair {
  double mu;
  double phi;  // degrees
  double weight;

  Direction direction() const { return direction_toward(mu, phi); }
};
using Quadrature = std::vector<RayPair>;

constexpr int kMaxPolarAngles = 32;
constexpr int kMaxAzimuths = 128;

// "a4", "a6", "a8", "gauss-NxM" or "radau-NxM". Nothing for any other name.
std::optional<Quadrature> named_quadrature(std::string_view name);

// With the mirror images of all directions in the sides that are mirrors. A direction and its
// images share its weight, so a set that has them already stays as it is.
Quadrature with_mirror_images(Quadrature set, Sides sides);

// The second moments <n_i n_j> of the directions, which determine the diffusion limit.
struct SecondMoments {
  double xx = 0, yy = 0, zz = 0;
  bool diagonal = true;
};
SecondMoments second_moments(const Quadrature& quadrature);

}  // namespace pretilt
