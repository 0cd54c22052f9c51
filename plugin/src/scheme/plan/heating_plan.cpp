#include "scheme/plan/heating_plan.hpp"

#include <cmath>

namespace pretilt {
namespace {

// The cost of an averaged slab over that of an ordinary one. Half of it is for sending the layer to
// another z group. It was measured on the simulated cluster, and only serves to balance the load.
constexpr double kAveragedSlabCost = 0.6;

}  // namespace

std::vector<RayDirection> ray_directions(const TransferSettings& settings, Sides sides,
                                         bool with_beam) {
  std::vector<RayDirection> directions;
  for (const RayPair& pair : settings.quadrature) directions.push_back({pair});
  for (const RayPair& from : with_mirror_images({settings.beam.from}, sides)) {
    if (with_beam) directions.push_back({from, /*is_beam=*/true});
  }
  std::ranges::stable_sort(directions, {},
                           [](const RayDirection& ray) { return ray.direction().y / ray.mu; });
  return directions;
}

// A cell's greatest extinction lies at its centre, or halfway to a neighbour's.
SlabKinds slab_kinds(const Extremes& extremes, Index layer, float log_thin) {
  const auto halfway = [&](float LayerExtremes::*extreme, float to_ghost) {
    const auto in = [&](Index k) {
      const Index inside = std::clamp<Index>(k, 0, std::ssize(extremes.layers) - 1);
      return extremes.layers[inside].*extreme + (inside == k ? 0 : to_ghost);
    };
    return (in(layer) + std::max({in(layer - 1), in(layer), in(layer + 1)})) / 2;
  };
  return {.ordinary = halfway(&LayerExtremes::max_chi, kMaxGhostExtinctionDifference) > log_thin,
          .averaged = halfway(&LayerExtremes::min_chi, 0) < log_thin + kAveragingFade};
}

HeatingPlan::HeatingPlan(const Grid& grid, const Extremes& extremes,
                         const TransferSettings& settings, bool has_bottom_intensity,
                         bool rays_reach_vacuum)
    : grid_(grid),
      accuracy_(Accuracy::of(settings.accuracy, grid)),
      thin_gas_(grid, settings),
      has_bottom_intensity_(has_bottom_intensity),
      has_diffusive_bottom_(settings.diffusive_bottom && !has_bottom_intensity),
      ray_weights_(grid.nz, 1),
      ray_layers_(grid.layers()),
      slabs_(grid.nz, {.ordinary = true, .averaged = false}) {
  if (settings.diffusion_shortcut && has_diffusive_bottom_ &&
      second_moments(settings.quadrature).diagonal) {
    blend_in_diffusion(extremes);
  }
  // Rays start a layer early, so that their boundary condition has died away where they count.
  while (ray_layers_.begin + 1 < grid.nz && ray_weight(ray_layers_.begin + 1) == 0)
    ++ray_layers_.begin;
  if (!rays_reach_vacuum) ray_layers_ = extremes.without_empty_top(ray_layers_);
  for (Index k = ray_layers_.begin + 1; thin_gas_.is_averaged() && k < grid.nz; ++k)
    slabs_[k] = slab_kinds(extremes, k, thin_gas_.log_extinction(k));
}

// A layer diffuses if all cells up to the next layer are thick, so that no radiation from outside
// reaches it. The rays' weight rises from 0 to 1 as the thinnest of those cells loses a third.
void HeatingPlan::blend_in_diffusion(const Extremes& extremes) {
  const auto thinnest_in = [&](Index k) {
    const double size = std::min({grid_.dx, grid_.dy, grid_.thickness(k)}) / grid_.unit();
    return std::exp2(extremes.layers[k].min_chi) * size;
  };
  double thinnest = thinnest_in(0);
  for (Index k = 0; k + 2 < grid_.nz; ++k) {
    thinnest = std::min(thinnest, thinnest_in(k + 1));
    ray_weights_[k] =
        static_cast<float>(std::clamp(3 - 2 * thinnest / accuracy_.thick_cell, 0.0, 1.0));
  }
}

// A beam may graze, and then passes too many cells of a layer for one to stand for all.
SlabKinds HeatingPlan::slabs_for(const RayDirection& ray, Index layer) const {
  return ray.is_beam ? SlabKinds{.ordinary = true, .averaged = false} : slabs_[layer];
}

AveragingRules HeatingPlan::averaging_rules(const Extremes& extremes, Index layer) const {
  return {parabola_across(grid_, layer),
          thin_gas_.is_averaged() ? thin_gas_.log_extinction(layer) : 2 * kLogTransparent,
          !slabs_[layer].ordinary, extremes.may_be_discontinuous(layer, kSlabTaps)};
}

Range HeatingPlan::layers_with(bool SlabKinds::*kind) const {
  Range layers = ray_layers_;
  while (!layers.empty() && !(slabs_[layers.begin].*kind)) ++layers.begin;
  while (!layers.empty() && !(slabs_[layers.end - 1].*kind)) --layers.end;
  return layers;
}

std::vector<double> HeatingPlan::costs(const std::vector<RayDirection>& directions) const {
  std::vector<double> costs;
  for (Index k = ray_layers_.begin; k < ray_layers_.end; ++k) {
    for (const RayDirection& ray : directions) {
      const SlabKinds slabs = slabs_for(ray, k);
      costs.push_back((slabs.ordinary ? accuracy_.slabs(grid_, ray.direction(), k) : 0) +
                      (slabs.averaged ? kAveragedSlabCost : 0));
    }
  }
  return costs;
}

// The averaged slab, if there is one, lies in their middle.
void HeatingPlan::add_ordinary_slabs(const RayDirection& ray, const SamplePlane& whole_layer,
                                     std::vector<SamplePlane>& planes) const {
  const Index layer = whole_layer.layer;
  const Direction direction = ray.direction();
  const auto slab_height = [&](Index k) {
    return grid_.thickness(k) / accuracy_.slabs(grid_, direction, k);
  };
  const bool lowest = layer == ray_layers_.begin;
  const double height = slab_height(layer);
  for (int i = 0, count = accuracy_.slabs(grid_, direction, layer); i < count; ++i) {
    if (i == count / 2 && whole_layer.is_mixed) planes.push_back(whole_layer);
    const double lower = i > 0 || lowest ? height : slab_height(layer - 1);
    planes.push_back({.kind = lowest && i == 0 ? SamplePlane::kFirstSlab : SamplePlane::kSlab,
                      .layer = layer,
                      .z = grid_.faces[layer] + (i + 0.5) * height,
                      .length = static_cast<float>(height / direction.mu / grid_.unit()),
                      .spacing = slab_spacing(lower, height),
                      .weight = whole_layer.weight,
                      .is_mixed = whole_layer.is_mixed});
  }
  // The last slab is never the first, as a layer has two at least.
  if (layer == ray_layers_.end - 1) planes.back().kind = SamplePlane::kLastSlab;
}

void HeatingPlan::add_planes(const RayDirection& ray, Index layer,
                             std::vector<SamplePlane>& planes) const {
  // The diffusion limit knows nothing of a beam.
  const float weight = ray.is_beam ? 1 : ray_weight(layer);
  if (layer == ray_layers_.begin && ray_weight(0) > 0) {
    planes.push_back(
        {.kind = SamplePlane::kBottom, .layer = 0, .z = grid_.faces[0], .weight = weight});
  }
  const SlabKinds slabs = slabs_for(ray, layer);
  const SamplePlane whole_layer{
      .kind = SamplePlane::kAveragedSlab,
      .layer = layer,
      .z = grid_.faces[layer] + grid_.thickness(layer) / 2,
      .length = static_cast<float>(grid_.thickness(layer) / ray.mu / grid_.unit()),
      .weight = weight,
      .is_mixed = slabs.ordinary && slabs.averaged};
  if (slabs.ordinary) {
    add_ordinary_slabs(ray, whole_layer, planes);
  } else {
    if (slabs_for(ray, layer - 1).ordinary) {
      planes.push_back(
          {.kind = SamplePlane::kOpenFace, .layer = layer, .z = whole_layer.z, .weight = weight});
    }
    planes.push_back(whole_layer);
  }
  if (layer == ray_layers_.end - 1) {
    planes.push_back(
        {.kind = SamplePlane::kTop, .layer = layer, .z = grid_.faces.back(), .weight = 1});
  } else if (const float gained = ray_weight(layer + 1) - weight; gained > 0) {
    planes.push_back({.kind = SamplePlane::kDiffusionInterface,
                      .layer = layer,
                      .z = grid_.faces[layer + 1],
                      .weight = gained});
  }
}

}  // namespace pretilt
