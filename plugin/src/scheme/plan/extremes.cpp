#include "scheme/plan/extremes.hpp"

#include "parallel/domain/domain.hpp"

namespace pretilt {

void Extremes::join_ranks(const Domain& domain) {
  constexpr LayerExtremes kOfVacuum{kLogTransparent, kLogTransparent, -kLogSourceRange,
                                    -kLogSourceRange};
  const bool has_vacuum = domain.grid.sides.any(Side::kVacuum);
  reduced.resize(4 * layers.size());
  for (auto to = reduced.begin(); const LayerExtremes& layer : layers) {
    const LayerExtremes own = has_vacuum ? layer.joined(kOfVacuum) : layer;
    to = std::ranges::copy(std::array{-own.min_chi, own.max_chi, -own.min_source, own.max_source},
                           to)
             .out;
  }
  domain.comm.max(reduced);
  for (std::size_t k = 0; k < layers.size(); ++k) {
    const auto value = [&](std::size_t i) { return static_cast<float>(reduced[4 * k + i]); };
    layers[k] = {-value(0), value(1), -value(2), value(3)};
  }
}

}  // namespace pretilt
