#include "tilt/ray_pass.hpp"

namespace pretilt {
namespace {

bool reaches_ceiling(const Bundle& bundle, Range stops) {
  return bundle.route().stops[stops.end - 1].role == Role::kCeiling;
}

}  // namespace

Index RayPass::kept_arrays(Role role) const {
  switch (role) {
    case Role::kSmooth:
      return totals_.wants_mean_intensity ? 4 : 2;
    case Role::kThin:
      return 4;
    case Role::kRough:
      return 5;
    default:
      return 1;
  }
}

Rung RayPass::rung(const Bundle& bundle, const Stop& stop) const {
  const auto array = [&](Index i) {
    return i < kept_arrays(stop.role) ? bundle.kept(stop.first_array + i) : nullptr;
  };
  return {.gain_a = array(0),
          .gain_b = array(1),
          .mean_a = array(2),
          .excess_a = array(4),
          .mean_b = array(3)};
}

void RayPass::climb(const Bundle& bundle, const Stop& stop) const {
  const RayKernels& kernels = domain_.kernels->rays;
  const Ladder ladder{bundle.state(0), bundle.state(1), bundle.state(2), bundle.state(3),
                      bundle.rays(stop)};
  if (stop.role == Role::kCeiling) return leave(bundle, stop, ladder);
  if (stop.role == Role::kFloor) {
    if (medium_.has_bottom_intensity) {
      bundle.sample_map(stop, medium_.bottom_intensity, ladder.excess);
    }
    return;
  }

  TileValues absorbing;
  TileValues emitting;
  const bool below = stop.role == Role::kBelowFloor;
  float* const chi = below ? ladder.root : absorbing.data();
  float* const source = below ? ladder.source : emitting.data();
  const Footprint footprint = bundle.footprint(stop, sampling_taps(stop));
  bundle.sample(stop, footprint, stop.takes_logs ? medium_.log_extinction : medium_.extinction, chi);
  bundle.sample(stop, footprint, stop.takes_logs ? medium_.log_source : medium_.emission, source);
  if (below) return;

  const bool thin = plan_.role(stop.layer) == Role::kThin;
  if (stop.role == Role::kEntry) {
    const Entry entry{stop.slab, medium_.has_bottom_intensity, plan_.diffusion_share(), thin};
    return stop.takes_logs ? kernels.enter_smooth(ladder, entry, chi, source)
                           : kernels.enter_rough(ladder, entry.given, chi, source);
  }
  if (thin && !stop.follows_thin) kernels.begin_thin(ladder);
  if (!thin && stop.follows_thin) kernels.end_thin(ladder);
  const auto step = thin              ? kernels.climb_thin
                    : stop.takes_logs ? kernels.climb_smooth
                                      : kernels.climb_rough;
  step(ladder, stop.slab, chi, source, rung(bundle, stop));
}

void RayPass::leave(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const {
  const RayKernels& kernels = domain_.kernels->rays;
  TileValues face_source;
  TileValues entering;
  if (stop.follows_thin) kernels.end_thin(ladder);
  if (stop.takes_logs) {
    bundle.sample(stop, bundle.footprint(stop, stop.cubic.taps), medium_.log_source,
                  face_source.data());
  }
  if (medium_.has_top_intensity) bundle.sample_map(stop, medium_.top_intensity, entering.data());
  kernels.leave(ladder, stop.takes_logs ? face_source.data() : nullptr,
                medium_.has_top_intensity ? entering.data() : nullptr, bundle.state(0));
}

void RayPass::descend(const Bundle& bundle, Range stops) const {
  float* const flux = bundle.state(0);
  for (Index i = stops.end - 1; i >= stops.begin; --i) {
    const Stop& stop = bundle.route().stops[i];
    if (stop.role == Role::kFloor || stop.role == Role::kCeiling) {
      std::copy_n(flux, bundle.rays(stop), bundle.kept(stop.first_array));
    } else if (stop.role != Role::kEntry && stop.role != Role::kBelowFloor) {
      domain_.kernels->rays.descend(rung(bundle, stop), bundle.rays(stop), flux);
    }
  }
}

void RayPass::go_up(Bundle& bundle, Range stops) const {
  for (Index i = stops.begin; i < stops.end; ++i) climb(bundle, bundle.route().stops[i]);
  if (reaches_ceiling(bundle, stops)) descend(bundle, stops);
}

void RayPass::go_down(Bundle& bundle, Range stops) const {
  if (!reaches_ceiling(bundle, stops)) descend(bundle, stops);
}

void RayPass::deposit(const Bundle& bundle, Index layer) const {
  const Route& route = bundle.route();
  const Grid& grid = domain_.grid;
  const Range stops = route.stops_in(layer);
  const double flux_weight = route.weight * route.mu;
  const double cgs_flux_weight = 4 * kPi * medium_.source_unit * flux_weight;
  for (Index i = stops.begin; i < stops.end; ++i) {
    const Stop& stop = route.stops[i];
    const Rung kept = rung(bundle, stop);
    const auto add = [&](const float* rays, double weight, const Planes& target, Index k) {
      bundle.deposit(stop, stop.spread, rays, weight, target.plane(k));
    };
    const auto add_energy = [&](double sign) {
      add(kept.gain_a, sign * flux_weight * grid.unit() / grid.thickness(layer), deposits_.exchange,
          layer);
    };
    if (stop.role == Role::kSmooth) add_energy(1);
    if (stop.role == Role::kThin) add(kept.mean_a, route.weight, deposits_.exchange, layer);
    if (stop.role == Role::kRough) add(kept.excess_a, route.weight, deposits_.exchange, layer);
    if (stop.role == Role::kCeiling) {
      add(kept.gain_a, cgs_flux_weight, totals_.top_flux, grid.nz - 1);
    }
    // What rays carry off their floor is lost by the diffusing layer below, if there is one.
    if (stop.role == Role::kFloor && layer >= 0) add_energy(-1);
    if (stop.role == Role::kFloor && layer < 0) {
      add(kept.gain_a, cgs_flux_weight, totals_.bottom_flux, 0);
    }
    if (totals_.wants_mean_intensity && (stop.role == Role::kSmooth || stop.role == Role::kRough)) {
      const double share = stop.slab.path * route.mu * grid.unit() / grid.thickness(layer);
      add(kept.mean_a, route.weight * share, deposits_.mean_intensity, layer);
    }
  }
}

}  // namespace pretilt
