#include "medium/method.hpp"

#include <cmath>

namespace pretilt {

float diffusion_share(const Grid& grid, const Medium& medium, const Options& options) {
  if (!options.diffusive_bottom || medium.has_bottom_intensity) return 0;
  double depth = 0;
  for (Index k = 0; k < grid.nz; ++k) {
    depth += std::exp2(medium.layers()[k].least) * grid.thickness(k) / grid.unit();
  }
  // A thin floor under a thick cloud is still thin.
  depth = std::min(depth, std::exp2(medium.layers()[0].least) * static_cast<double>(grid.nz));
  return static_cast<float>(std::clamp((depth - 1) / 2, 0.0, 1.0));
}

}  // namespace pretilt
