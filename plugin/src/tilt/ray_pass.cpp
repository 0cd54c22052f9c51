#include "tilt/ray_pass.hpp"

namespace pretilt {
namespace {

bool reaches_ceiling(const Bundle& bundle, Range stops) {
  return bundle.route().stops[stops.end - 1].role == Role::kCeiling;
}

bool samples_medium(const Stop& stop) {
  return stop.role != Role::kFloor && stop.role != Role::kCeiling && stop.role != Role::kClear;
}

// A stop's kept arrays, seen in the ways that its role needs.
Rung rung_of(const Bundle& bundle, const Stop& stop) {
  return {bundle.kept(stop.first_array), bundle.kept(stop.first_array + 1)};
}

Relation relation_of(const Bundle& bundle, const Stop& stop) {
  const Index first = stop.first_array + 2;
  return {bundle.kept(first), bundle.kept(first + 1), bundle.kept(first + 2)};
}

ThinRung thin_rung_of(const Bundle& bundle, const Stop& stop) {
  const Index first = stop.first_array;
  return {bundle.kept(first), bundle.kept(first + 1), bundle.kept(first + 2),
          bundle.kept(first + 3)};
}

}  // namespace

bool RayPass::keeps_relation(Role role) const {
  return role == Role::kRough || (role == Role::kSmooth && totals_.wants_mean_intensity);
}

Index RayPass::kept_arrays(Role role) const {
  return keeps_relation(role) ? 5 : role == Role::kThin ? 4 : role == Role::kSmooth ? 2 : 1;
}

void RayPass::climb(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const {
  const RayKernels& kernels = domain_.kernels->rays;
  TileValues absorbing;
  TileValues emitting;
  const bool below = stop.role == Role::kBelowFloor;
  float* const chi = below ? ladder.root : absorbing.data();
  float* const source = below ? ladder.source : emitting.data();
  bundle.sample_medium(stop, medium_, chi, source);
  if (below) return;

  if (stop.role == Role::kEntry) {
    const Entry entry{stop.slab, medium_.has_bottom_intensity, plan_.diffusion_share(),
                      plan_.role(stop.layer) == Role::kThin};
    return stop.takes_logs ? kernels.enter_smooth(ladder, entry, chi, source)
                           : kernels.enter_rough(ladder, entry.given, chi, source);
  }
  if (stop.follows_thin) kernels.end_thin(ladder);
  (stop.takes_logs ? kernels.climb_smooth : kernels.climb_rough)(ladder, stop.slab, chi, source,
                                                                 rung_of(bundle, stop));
  if (keeps_relation(stop.role)) kernels.relate(ladder, relation_of(bundle, stop));
}

// Within a run of thin slabs, each rung is the ladder's state for the next.
void RayPass::climb_thin(const Bundle& bundle, Range leg, Index i, const Ladder& ladder) const {
  const std::vector<Stop>& stops = bundle.route().stops;
  const Stop& stop = stops[i];
  const ThinRung state{ladder.excess, ladder.resistance, ladder.root, nullptr};
  const ThinRung rung = thin_rung_of(bundle, stop);
  bundle.sample_medium(stop, medium_, rung.thickness, rung.emitted, stop.slab.path);
  if (!stop.follows_thin) {
    domain_.kernels->rays.begin_thin(ladder, rung.thickness,
                                     stop.smooth_path_below / stop.slab.path);
  }
  domain_.kernels->rays.climb_thin(
      stop.follows_thin && i > leg.begin ? thin_rung_of(bundle, stops[i - 1]) : state, rung,
      ladder.rays);
  if (i + 1 < leg.end && stops[i + 1].role == Role::kThin) return;
  for (const auto array : {&ThinRung::mean, &ThinRung::resistance, &ThinRung::thickness}) {
    std::copy_n(rung.*array, ladder.rays, state.*array);
  }
}

void RayPass::leave(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const {
  const RayKernels& kernels = domain_.kernels->rays;
  TileValues face_source;
  TileValues entering;
  if (stop.follows_thin) kernels.end_thin(ladder);
  // The face's extinction is not needed, so its room is used again below.
  if (stop.takes_logs) bundle.sample_medium(stop, medium_, entering.data(), face_source.data());
  if (medium_.has_top_intensity) bundle.sample_map(stop, medium_.top_intensity, entering.data());
  kernels.leave(ladder, stop.takes_logs ? face_source.data() : nullptr,
                medium_.has_top_intensity ? entering.data() : nullptr, bundle.state(0));
}

void RayPass::go_up(const Bundle& bundle, Range stops, const Deliver& deliver) const {
  for (Index i = stops.begin; i < stops.end; ++i) {
    const Stop& stop = bundle.route().stops[i];
    const Ladder ladder{bundle.state(0), bundle.state(1), bundle.state(2), bundle.state(3),
                        bundle.rays(stop)};
    if (stop.role == Role::kThin) {
      climb_thin(bundle, stops, i, ladder);
    } else if (samples_medium(stop)) {
      climb(bundle, stop, ladder);
    }
    if (stop.role == Role::kCeiling) leave(bundle, stop, ladder);
    if (stop.role == Role::kFloor && medium_.has_bottom_intensity) {
      bundle.sample_map(stop, medium_.bottom_intensity, ladder.excess);
    }
  }
  if (reaches_ceiling(bundle, stops)) descend(bundle, stops, deliver);
}

void RayPass::go_down(const Bundle& bundle, Range stops, const Deliver& deliver) const {
  if (!reaches_ceiling(bundle, stops)) descend(bundle, stops, deliver);
}

void RayPass::descend(const Bundle& bundle, Range stops, const Deliver& deliver) const {
  const RayKernels& kernels = domain_.kernels->rays;
  float* const flux = bundle.state(0);
  for (Index i = stops.end - 1; i >= stops.begin; --i) {
    const Stop& stop = bundle.route().stops[i];
    if (stop.role == Role::kEntry || stop.role == Role::kBelowFloor) continue;
    const Index rays = bundle.rays(stop);
    if (keeps_relation(stop.role)) kernels.resolve(relation_of(bundle, stop), rays, flux);
    if (stop.role == Role::kThin) {
      kernels.descend_thin(thin_rung_of(bundle, stop), rays, flux);
    } else if (samples_medium(stop)) {
      kernels.descend(rung_of(bundle, stop), rays, flux);
    } else if (!deliver) {
      std::copy_n(flux, rays, bundle.kept(stop.first_array));
    }
    if (deliver) deliver(bundle, stop);
  }
}

void RayPass::deposit(const Bundle& bundle, const Stop& stop, bool at_once) const {
  const Route& route = bundle.route();
  const Grid& grid = domain_.grid;
  const float* const flux = at_once ? bundle.state(0) : bundle.kept(stop.first_array);
  const double flux_weight = route.weight * route.mu;
  const auto add_to_map = [&](const Planes& map) {
    bundle.deposit(stop, stop.spread, flux, 4 * kPi * medium_.source_unit * flux_weight,
                   map.plane(map.box().z.begin));
  };
  if (stop.role == Role::kCeiling) return add_to_map(totals_.top_flux);
  if (stop.role == Role::kFloor && stop.layer < 0) return add_to_map(totals_.bottom_flux);

  const auto add = [&](const float* rays, double weight) {
    const Planes& exchange = deposits_.exchange;
    const Stop& below = &stop == route.stops.data() ? stop : *(&stop - 1);
    bundle.deposit(stop, stop.spread, rays, weight, exchange.plane(stop.layer),
                   floats_between(stop, below, exchange, below.layer - stop.layer));
  };
  const auto per_height = [&] { return grid.unit() / grid.thickness(stop.layer); };
  if (stop.role == Role::kSmooth) add(rung_of(bundle, stop).gain, flux_weight * per_height());
  if (stop.role == Role::kRough) add(relation_of(bundle, stop).excess, route.weight);
  if (stop.role == Role::kThin) add(thin_rung_of(bundle, stop).mean, route.weight);
  if (stop.role == Role::kClear) add(flux, route.weight);  // nothing comes down, so u = v
  // What rays carry off their floor is lost by the diffusing layer below.
  if (stop.role == Role::kFloor) add(flux, -flux_weight * per_height());
  if (totals_.wants_mean_intensity && keeps_relation(stop.role)) {
    bundle.deposit(stop, stop.spread, relation_of(bundle, stop).mean,
                   flux_weight * stop.slab.path * per_height(),
                   deposits_.mean_intensity.plane(stop.layer));
  }
}

}  // namespace pretilt
