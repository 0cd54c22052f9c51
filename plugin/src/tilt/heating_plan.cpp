#include "tilt/heating_plan.hpp"

#include <cmath>

namespace pretilt {
namespace {

constexpr double kSteepMu = 0.6;

// The times of slabs against a smooth one in the middle of its layer, estimated from profiles.
// They only steer how levels of ranks share the layers.
constexpr double kBlendedCost = 1.6;  // a smooth one that is interpolated in z too
constexpr double kRoughCost = 1.5;
constexpr double kThinCost = 0.87;
constexpr double kClearCost = 0.16;
constexpr double kFloorCost = 3;
constexpr double kCeilingCost = 1;

}  // namespace

HeatingPlan::HeatingPlan(const Grid& grid, const Medium& medium, const Options& options,
                         bool wants_mean_intensity)
    : grid_(grid),
      medium_(medium),
      accuracy_(accuracy_of(options.accuracy)),
      roles_(grid.nz),
      diffusion_share_(pretilt::diffusion_share(grid, medium, options)) {
  for (Index k = 0; k < grid.nz; ++k) {
    roles_[k] = is_thin(k)                           ? Role::kThin
                : medium.is_rough(k, accuracy_.taps) ? Role::kRough
                                                     : Role::kSmooth;
  }
  std::fill(roles_.begin() + first_clear_layer(), roles_.end(), Role::kClear);
  ray_layers_ = {first_ray_layer(options), grid.nz};
  while (!wants_mean_intensity && ray_layers_.size() > 1 &&
         medium.is_transparent(ray_layers_.end - 1)) {
    --ray_layers_.end;
  }
  for (Index k = ray_layers_.begin; k < ray_layers_.end; ++k) {
    if (roles_[k] != Role::kSmooth) continue;
    if (thickest_ < 0 || grid.thickness(k) > grid.thickness(thickest_)) thickest_ = k;
  }
}

// The neighbours count too: a thick slab needs a smooth or rough one beside it to radiate into.
bool HeatingPlan::is_thin(Index layer) const {
  const Range near = Range{layer - 1, layer + 2}.within(grid_.layers());
  for (Index k = near.begin; k < near.end; ++k) {
    const double size = std::max({grid_.dx, grid_.dy, grid_.thickness(k)}) / grid_.unit();
    if (std::exp2(medium_.layers()[k].most) * size > accuracy_.thin_cell) return false;
  }
  return true;
}

// Together, the clear layers neither absorb nor emit a noticeable share of the light from below.
Index HeatingPlan::first_clear_layer() const {
  const auto across = [&](float log, Index k) {
    return std::exp2(log) * grid_.thickness(k) / grid_.unit();
  };
  // No ray can leave an opaque box dimmer than the dimmest source that it may have last seen.
  const std::vector<LayerSurvey>& seen = medium_.layers();
  double dimmest = HUGE_VAL;
  double least_depth = 0;
  for (Index k = 0; k < grid_.nz; ++k) {
    least_depth += across(seen[k].least, k);
    if (roles_[k] != Role::kThin) dimmest = std::min<double>(dimmest, std::exp2(seen[k].dimmest));
  }
  if (least_depth < 3 || dimmest == HUGE_VAL || medium_.has_top_intensity) return grid_.nz;
  double share = 0;
  Index k = grid_.nz - 1;
  for (; k > 0 && roles_[k] == Role::kThin && roles_[k - 1] == Role::kThin; --k) {
    // The bound on the emission is by far the looser of the two.
    share += std::max(across(seen[k].most, k), across(seen[k].brightest, k) / dimmest / 5);
    if (share > accuracy_.clear_depth) break;
  }
  return k + 1;
}

// Rays start two thick layers above the last one that diffuses, so light from outside has died.
Index HeatingPlan::first_ray_layer(const Options& options) const {
  if (!options.diffusion_shortcut || diffusion_share_ < 1 ||
      !second_moments(options.quadrature).diagonal) {
    return 0;
  }
  Index k = 0;
  for (; k < grid_.nz && roles_[k] == Role::kSmooth; ++k) {
    const double size = std::min({grid_.dx, grid_.dy, grid_.thickness(k)}) / grid_.unit();
    if (std::exp2(medium_.layers()[k].least) * size < accuracy_.deep_cell) break;
  }
  return std::max<Index>(k - 2, 0);
}

Medium::Need HeatingPlan::need(Index layer) const {
  using Need = Medium::Need;
  if (roles_[layer] == Role::kSmooth) return {true, Need::kNone};
  return {layer == ray_layers_.begin,
          roles_[layer] == Role::kRough ? Need::kCentres : Need::kCellMeans,
          roles_[layer] == Role::kClear};
}

Index HeatingPlan::rough_layers() const {
  return std::count(roles_.begin(), roles_.end(), Role::kRough);
}

int HeatingPlan::slabs_for(const Direction& direction, Index layer, double steepness) const {
  const int most =
      direction.mu > kSteepMu ? accuracy_.most_steep_slabs : accuracy_.most_shallow_slabs;
  const double for_steepness = std::min<double>(steepness / accuracy_.change_per_slab, most);
  const double for_slope = cells_crossed(grid_, direction, layer) / accuracy_.cells_per_slab;
  return static_cast<int>(
      std::clamp<double>(std::ceil(std::max(for_steepness, for_slope) - 1e-6), 1, kMostSlabs));
}

int HeatingPlan::slabs(const Direction& direction, Index layer) const {
  if (roles_[layer] != Role::kSmooth) return 1;
  const std::vector<LayerSurvey>& seen = medium_.layers();
  // The slope counts alike in all layers: where the number of slabs changes, order is lost.
  return slabs_for(direction, thickest_,
                   std::max(seen[layer].steepness, seen[std::max<Index>(layer - 1, 0)].steepness));
}

int HeatingPlan::most_slabs(const Quadrature& quadrature) const {
  Index layer = 0;
  for (Index k = 1; k < grid_.nz; ++k) {
    if (grid_.thickness(k) > grid_.thickness(layer)) layer = k;
  }
  int most = 1;
  for (const RayPair& pair : quadrature) {
    // Whatever the azimuth offset becomes.
    for (const double phi : {0, 90}) {
      most = std::max(most, slabs_for(direction_toward(pair.mu, phi), layer, HUGE_VAL));
    }
  }
  return most;
}

double HeatingPlan::cost(const Direction& direction, Index layer) const {
  if (roles_[layer] == Role::kThin) return kThinCost;
  if (roles_[layer] == Role::kClear) return kClearCost;
  if (roles_[layer] == Role::kRough) return kRoughCost;
  const int count = slabs(direction, layer);
  const int in_middle = count % 2;
  return in_middle + (count - in_middle) * kBlendedCost;
}

std::vector<double> HeatingPlan::costs(const Quadrature& quadrature) const {
  const Index directions = std::ssize(quadrature);
  std::vector<double> costs(ray_layers_.size() * directions);
  for (Index i = 0; i < directions; ++i) {
    const Direction direction = quadrature[i].direction();
    for (Index k = 0; k < ray_layers_.size(); ++k) {
      costs[k * directions + i] = cost(direction, ray_layers_.begin + k);
    }
    costs[i] += kFloorCost;
    costs[std::ssize(costs) - directions + i] += kCeilingCost;
  }
  return costs;
}

// Without its link.
Stop HeatingPlan::slab_stop(const Direction& direction, Index layer, int slab) const {
  const int count = slabs(direction, layer);
  const double height = grid_.thickness(layer) / count;
  return {roles_[layer],
          layer,
          count == 1 ? grid_.centre(layer) : grid_.faces[layer] + (slab + 0.5) * height,
          roles_[layer] == Role::kSmooth,
          {static_cast<float>(height / direction.mu / grid_.unit()), 1}};
}

void HeatingPlan::add_floor(const Stop& first, const Direction& direction,
                            std::vector<Stop>& stops) const {
  const Index k = first.layer;
  const double floor = grid_.faces[k];
  const double below = std::max(2 * floor - first.z, grid_.centre(k - 1));
  const bool smooth = !medium_.is_rough(k, accuracy_.taps);
  const double link = (first.z - below) / direction.mu / grid_.unit() / first.slab.path;
  if (smooth) stops.push_back({Role::kBelowFloor, k - 1, below, true});
  stops.push_back({Role::kFloor, k - 1, floor, false});
  stops.push_back({Role::kEntry, k, first.z, smooth, {first.slab.path, static_cast<float>(link)}});
}

void HeatingPlan::add_stops(const Direction& direction, Index layer,
                            std::vector<Stop>& stops) const {
  const bool lowest = layer == ray_layers_.begin;
  Stop below = lowest ? slab_stop(direction, layer, 0)
                      : slab_stop(direction, layer - 1, slabs(direction, layer - 1) - 1);
  if (lowest) add_floor(below, direction, stops);
  for (int slab = 0, count = slabs(direction, layer); slab < count; ++slab) {
    Stop stop = slab_stop(direction, layer, slab);
    const double distance = (stop.z - below.z) / direction.mu / grid_.unit();
    stop.slab.link =
        static_cast<float>(distance / std::sqrt(double{stop.slab.path} * below.slab.path));
    stop.follows_thin = !lowest && below.role == Role::kThin;
    stop.ends_thin = stop.role == Role::kThin &&
                     (layer + 1 == ray_layers_.end || roles_[layer + 1] != Role::kThin);
    if (!lowest && below.role == Role::kSmooth) stop.smooth_path_below = below.slab.path;
    stops.push_back(stop);
    below = stop;
  }
  if (layer == ray_layers_.end - 1) {
    stops.push_back({Role::kCeiling, layer + 1, grid_.faces.back(), below.takes_logs});
    stops.back().follows_thin = below.role == Role::kThin || below.role == Role::kClear;
  }
}

}  // namespace pretilt
