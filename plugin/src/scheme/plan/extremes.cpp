#include "scheme/plan/extremes.hpp"

#include "parallel/domain/domain.hpp"
#include "support/grid/spline.hpp"

namespace pretilt {

void Extremes::join_ranks(const Domain& domain) {
  reduced.resize(4 * layers.size());
  pack(reduced);
  domain.comm.max(reduced);
  unpack(reduced);
  add_vacuum(domain.grid.sides);
}

void Extremes::pack(std::span<double> values) const {
  for (auto to = values.begin(); const LayerExtremes& own : layers) {
    to = std::ranges::copy(std::array{-own.min_chi, own.max_chi, -own.min_source, own.max_source},
                           to)
             .out;
  }
}

void Extremes::unpack(std::span<const double> values) {
  for (std::size_t k = 0; k < layers.size(); ++k) {
    const auto value = [&](std::size_t i) { return static_cast<float>(values[4 * k + i]); };
    layers[k] = {-value(0), value(1), -value(2), value(3)};
  }
}

void Extremes::add_vacuum(Sides sides) {
  constexpr LayerExtremes kOfVacuum{kLogTransparent, kLogTransparent, -kLogSourceRange,
                                    -kLogSourceRange};
  if (!sides.any(Side::kVacuum)) return;
  for (LayerExtremes& layer : layers) layer = layer.joined(kOfVacuum);
}

bool Extremes::fit_may_be_discontinuous(Index layer, float gain) const {
  const Range all_taps = Range{layer, layer + 1}.widened(kFitTaps / 2);
  const Range read = all_taps.within({0, std::ssize(layers)});
  const float ghost = read == all_taps ? 0 : kMaxGhostExtinctionDifference;
  const auto may = [&](float LayerExtremes::*min, float LayerExtremes::*max, float lowest) {
    float low = layers[layer].*min;
    float high = low;
    float widest = 0;
    for (Index k = read.begin; k < read.end; ++k) {
      low = std::min(low, layers[k].*min - ghost);
      high = std::max(high, layers[k].*max + ghost);
      widest = std::max(widest, layers[k].*max - layers[k].*min + 2 * ghost);
    }
    return low - (gain - 1) / 2 * (high - low) < lowest + kDiscontinuityFade ||
           std::max(high - low, gain * widest) > kMaxSmoothDifference;
  };
  return may(&LayerExtremes::min_chi, &LayerExtremes::max_chi, kLogTransparent) ||
         may(&LayerExtremes::min_source, &LayerExtremes::max_source, -kLogSourceRange);
}

}  // namespace pretilt
