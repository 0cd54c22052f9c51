// The extremes of the medium's logs in each layer of the whole box. They do not depend on the order
// of any sum, so all decompositions make the same plans from them.
#pragma once

#include <span>
#include <vector>

#include "scheme/limits.hpp"
#include "support/base/index.hpp"
#include "support/grid/sides.hpp"

namespace pretilt {

class Domain;

struct LayerExtremes {
  float min_chi = 1e38F, max_chi = -1e38F, min_source = 1e38F, max_source = -1e38F;

  LayerExtremes joined(const LayerExtremes& other) const {
    return {std::min(min_chi, other.min_chi), std::max(max_chi, other.max_chi),
            std::min(min_source, other.min_source), std::max(max_source, other.max_source)};
  }
};

struct Extremes {
  std::vector<LayerExtremes> layers;
  std::vector<double> reduced{};  // kept, so that joining allocates nothing

  // Collective. From those of this rank's cells to those of the whole box. Vacuum beyond the sides
  // counts as a part of every layer.
  void join_ranks(const Domain& domain);
  // The parts of that. The ranks' packed values are joined by their maximum.
  void pack(std::span<double> values) const;
  void unpack(std::span<const double> values);
  void add_vacuum(Sides sides);

  // Without the transparent layers at their top. One stays, for the gas below to border on.
  Range without_empty_top(Range range) const {
    const auto is_transparent = [&](Index k) { return layers[k].max_chi <= kLogTransparent; };
    while (range.size() > 1 && is_transparent(range.end - 1) && is_transparent(range.end - 2))
      --range.end;
    return range;
  }

  // False only if no stencil of so many taps can meet a discontinuity from this layer.
  bool may_be_discontinuous(Index layer, int taps) const {
    LayerExtremes all;
    const Range read = Range{layer, layer + 1}.widened(taps / 2).within({0, std::ssize(layers)});
    for (Index k = read.begin; k < read.end; ++k) all = all.joined(layers[k]);
    const auto may = [&](float low, float high, float lowest) {
      // Ghost layers, and then two passes of interpolation, can take the logs so far beyond those.
      constexpr float kBeyond = kMaxGhostExtinctionDifference + 2 * kImageOvershoot;
      return low - kBeyond < lowest + kDiscontinuityFade ||
             high - low + 2 * kBeyond > kMaxSmoothDifference;
    };
    return may(all.min_chi, all.max_chi, kLogTransparent) ||
           may(all.min_source, all.max_source, -kLogSourceRange);
  }
  // The same for the spline's fit, whose sums can widen the differences within a layer. `gain` is
  // the most by which those along z and y do.
  bool fit_may_be_discontinuous(Index layer, float gain) const;
  Index discontinuous_layers(Range among, int taps) const {
    Index count = 0;
    for (Index k = among.begin; k < among.end; ++k) count += may_be_discontinuous(k, taps) ? 1 : 0;
    return count;
  }
};

}  // namespace pretilt
