#pragma once

#include "medium/medium.hpp"

namespace pretilt {

// The coefficients of the quadratic B-spline through the medium's logs, which slabs sample.
class SplineMedium : public LogPlanes {
 public:
  explicit SplineMedium(Domain& domain);

  // Collective. Brings each level's tiles what they need to cross its share of `layers`.
  void fit(const Medium& medium, Range layers, const std::vector<Range>& layers_by_level);

 private:
  void fit_layer(const Medium& medium, Index layer) const;

  std::array<Index, kMostTileWidth + 2 * kLine> columns_{};
  std::array<Index, kMostTileRows + kFitTaps> rows_{};
};

}  // namespace pretilt
