#pragma once

#include "files/io/spectra/spectrum_spec.hpp"

namespace pretilt::io {

// With more, the lowest mu would be below the limit for views.
constexpr Index kMostInclinations = 7;

struct DiscRay {
  double mu, phi;
  double weight;  // sr; the flux is the sum of weight * intensity
};

// Exact for an intensity that is a polynomial in mu, of a degree below twice the inclinations.
std::vector<DiscRay> rays_over(const Disc& disc);

}  // namespace pretilt::io
