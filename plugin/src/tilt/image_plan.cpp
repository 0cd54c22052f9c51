#include "tilt/image_plan.hpp"

#include <cmath>

namespace pretilt {
namespace {

// Layers thinner than this along the ray barely show, and take a quarter of the steps unless
// the ray runs far sideways in them.
constexpr double kFaintLayer = 0.1;

}  // namespace

ImagePlan::ImagePlan(const Grid& grid, const Medium& medium, const Accuracy& accuracy,
                     const View& view)
    : grid_(grid), medium_(medium), accuracy_(accuracy), view_(view), layers_(grid.layers()) {
  while (layers_.size() > 1 && medium.is_transparent(layers_.end - 1)) --layers_.end;
  // Interpolation can undershoot a layer's least extinction, hence the margin.
  double least_depth = 0;
  for (layers_.begin = layers_.end; layers_.begin > 0 && least_depth < 4 * kOpaqueDepth;) {
    --layers_.begin;
    least_depth += optical_path(medium.layers()[layers_.begin].least, layers_.begin);
  }
  layers_.begin = std::max<Index>(layers_.begin - 1, 0);
}

double ImagePlan::optical_path(float log_extinction, Index layer) const {
  return std::exp2(log_extinction) * grid_.thickness(layer) / grid_.unit() / view_.direction.mu;
}

int ImagePlan::steps(Index layer) const {
  if (medium_.is_transparent(layer)) return 1;
  const bool faint = optical_path(medium_.layers()[layer].most, layer) < kFaintLayer;
  const double crossed = cells_crossed(grid_, view_.direction, layer);
  const double steps = accuracy_.image_steps * std::max(faint ? 0.25 : 1, crossed / 3);
  return static_cast<int>(std::min<double>(std::ceil(steps), kMostImageSteps));
}

std::vector<double> ImagePlan::costs() const {
  std::vector<double> costs;
  for (Index k = layers_.begin; k < layers_.end; ++k) costs.push_back(steps(k));
  return costs;
}

void ImagePlan::add_stops(Index layer, std::vector<Stop>& stops) const {
  if (layer == layers_.begin) {
    stops.push_back({Role::kPixel, layer, view_.height, false});
    stops.push_back({Role::kFloor, layer, grid_.faces[layer], false});
  }
  const auto add = [&](bool rough, double before, double after) {
    const double path = (before - after) / view_.direction.mu / grid_.unit();
    stops.push_back({rough ? Role::kRough : Role::kSmooth,
                     layer,
                     rough ? (before + after) / 2 : after,
                     !rough,
                     {static_cast<float>(path), 1}});
    stops.back().z_before = before;
    stops.back().z_after = after;
  };
  const bool rough = is_rough(layer);
  const int count = steps(layer);
  const auto height = [&](int i) {
    return std::lerp(grid_.faces[layer], grid_.faces[layer + 1], static_cast<double>(i) / count);
  };
  for (int i = 0; i < count; ++i) add(rough, height(i + 1), height(i));
  // A run of smooth layers opens with a sample on its upper face.
  if (!rough && (layer == layers_.end - 1 || is_rough(layer + 1))) {
    add(false, height(count), height(count));
  }
}

}  // namespace pretilt
