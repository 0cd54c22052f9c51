#include "scheme/spline_medium.hpp"

namespace pretilt {

// The block is fitted tile by tile. Its neighbours have been fetched, so nothing wraps.
SplineMedium::SplineMedium(Domain& domain) : LogPlanes(domain) {
  for (Index i = 0; i < std::ssize(columns_); ++i) columns_[i] = i - kLine;
  for (Index j = 0; j < std::ssize(rows_); ++j) {
    rows_[j] = (j - kFitTaps / 2) * log_extinction.pitch();
  }
}

void SplineMedium::fit_layer(const Medium& medium, Index layer) const {
  const Box& block = domain_.grid.block;
  const AxisWeights along_z = fit_weights(domain_.grid, layer);
  const Stencil stencil{fit_weights(), fit_weights(), along_z, planes_of(along_z)};
  for (Index y = block.y.begin; y < block.y.end; y += kMostTileRows) {
    for (Index x = block.x.begin; x < block.x.end; x += kMostTileWidth) {
      const Index width = std::min(kMostTileWidth, round_up(block.x.end - x, kLine));
      const Footprint tile{.rows = std::min(kMostTileRows, block.y.end - y),
                           .width = width,
                           .rays_per_row = width,
                           .lead = kLine - kFitTaps / 2,
                           .lines = width / kLine + 2,
                           .column_start = columns_.data(),
                           .row_start = rows_.data()};
      const float* const extinction = medium.log_extinction.at(x, y, layer);
      const float* const source = medium.log_source.at(x, y, layer);
      const Index ahead = stencil.planes[kFitTaps];
      domain_.kernels->rays.fit_spline(
          {tile, stencil, extinction, source, true, {extinction + ahead, source + ahead}},
          log_extinction.at(x, y, layer), log_source.at(x, y, layer));
    }
  }
}

void SplineMedium::fit(const Medium& medium, Range layers,
                       const std::vector<Range>& layers_by_level) {
  const Range needed = domain_.layers_around(layers, kSlabTaps / 2);
  const auto fit_and_survey = [&](Index k) {
    if (!needed.contains(k)) return;
    fit_layer(medium, k);
    survey_layer(k);
  };
  fetch(domain_.reach(domain_.layers_around(layers_by_level, kSlabTaps / 2)),
        {.before = fit_and_survey, .after = {}});
  share_survey();
}

}  // namespace pretilt
