#include "scheme/plan/extremes.hpp"

#include "parallel/domain/domain.hpp"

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

}  // namespace pretilt
