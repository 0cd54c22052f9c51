#include "tilt/ray_pass.hpp"

#include <utility>

namespace pretilt {
namespace {

bool reaches_ceiling(const Bundle& bundle, Range stops) {
  return bundle.route().stops[stops.end - 1].role == Role::kCeiling;
}

bool is_slab(const Stop& stop) {
  return stop.role == Role::kSmooth || stop.role == Role::kRough || stop.role == Role::kThin;
}

bool deposits_on_map(const Stop& stop) { return stop.role == Role::kCeiling || stop.layer < 0; }

bool deposits(const Stop& stop) {
  return stop.role != Role::kEntry && stop.role != Role::kBelowFloor;
}

// A bundle's arrays have pushed the route out of the cache since the last one passed.
[[gnu::always_inline]] inline void prefetch_stop(const Route& route, Index index) {
  if (index < 0 || index >= std::ssize(route.stops)) return;
  const char* const bytes = reinterpret_cast<const char*>(&route.stops[index]);
  for (std::size_t i = 0; i < sizeof(Stop); i += 64) prefetch(bytes + i);
}

// How far a tile's cells move in memory from one stop to another, so many layers higher, unless
// they wrap around the box. It aims at the middle of a line, and is good enough to prefetch with.
Index floats_between(const Stop& from, const Stop& to, const Planes& field, Index layers) {
  return layers * field.plane_size() + (to.whole_y - from.whole_y) * field.pitch() +
         (to.whole_x - from.whole_x) + kLine / 4;
}

// A slab keeps a rung, and perhaps a relation after it. Other stops keep the flux.
constexpr Index kRungArrays = sizeof(Rung) / sizeof(float*);
constexpr Index kRelationArrays = sizeof(Relation) / sizeof(float*);

template <class AnyRung>
AnyRung rung_of(const Bundle& bundle, const Stop& stop) {
  static_assert(sizeof(AnyRung) == sizeof(Rung));
  return {bundle.kept(stop.first_array), bundle.kept(stop.first_array + 1)};
}

Relation relation_of(const Bundle& bundle, const Stop& stop) {
  const Index first = stop.first_array + kRungArrays;
  return {bundle.kept(first), bundle.kept(first + 1), bundle.kept(first + 2)};
}

}  // namespace

bool RayPass::keeps_relation(const Stop& stop) const {
  return stop.role == Role::kRough || stop.ends_thin ||
         (stop.role == Role::kSmooth && totals_.wants_mean_intensity);
}

Index RayPass::kept_arrays(const Stop& stop) const {
  return !is_slab(stop) ? 1 : keeps_relation(stop) ? kRungArrays + kRelationArrays : kRungArrays;
}

Index RayPass::most_arrays_in_layer(Index slabs) const {
  return std::max(kRungArrays + kRelationArrays, slabs * kept_arrays({Role::kSmooth, 0, 0, true}));
}

double RayPass::deposit_weight(const Route& route, const Stop& stop) const {
  const double flux_weight = route.weight * route.mu;
  if (deposits_on_map(stop)) return 4 * kPi * medium_.source_unit * flux_weight;
  if (stop.role != Role::kSmooth && stop.role != Role::kFloor) return route.weight;
  // What rays carry off their floor is lost by the diffusing layer below.
  const double sign = stop.role == Role::kFloor ? -1 : 1;
  return sign * flux_weight * domain_.grid.unit() / domain_.grid.thickness(stop.layer);
}

void RayPass::prepare(Route& route) const {
  Index arrays = 0;
  for (Stop* below = nullptr; Stop & stop : route.stops) {
    stop.first_array = std::exchange(arrays, arrays + kept_arrays(stop));
    stop.weight = static_cast<float>(deposit_weight(route, stop));
    if (below != nullptr) {
      const Index newest = stop.blend.first + stop.blend.count - 1;
      below->ahead_up =
          floats_between(*below, stop, medium_.extinction, newest - below->blend.first);
      if (!deposits_on_map(stop)) {
        stop.ahead_down =
            floats_between(stop, *below, deposits_.exchange, below->layer - stop.layer);
      }
    }
    below = &stop;
  }
}

void RayPass::climb(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const {
  const RayKernels& kernels = domain_.kernels->rays;
  const Sampling sampling = bundle.sampling(stop, medium_);
  if (stop.role == Role::kBelowFloor) return kernels.sample(sampling, ladder.root, ladder.source);

  TileValues absorbing;
  TileValues emitting;
  if (stop.role != Role::kSmooth) kernels.sample(sampling, absorbing.data(), emitting.data());
  if (stop.role == Role::kEntry) {
    const Entry entry{stop.slab, medium_.has_bottom_intensity, plan_.diffusion_share(),
                      plan_.role(stop.layer) == Role::kThin};
    return stop.takes_logs
               ? kernels.enter_smooth(ladder, entry, absorbing.data(), emitting.data())
               : kernels.enter_rough(ladder, entry.given, absorbing.data(), emitting.data());
  }
  if (stop.follows_thin) kernels.end_thin(ladder);
  const Rung rung = rung_of<Rung>(bundle, stop);
  stop.role == Role::kSmooth
      ? kernels.climb_smooth(ladder, stop.slab, sampling, rung)
      : kernels.climb_rough(ladder, stop.slab, absorbing.data(), emitting.data(), rung);
}

void RayPass::climb_thin(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const {
  const RayKernels& kernels = domain_.kernels->rays;
  const Sampling sampling = bundle.sampling(stop, medium_, stop.slab.path);
  if (!stop.follows_thin) {
    TileValues thickness;
    TileValues emitted;
    kernels.sample(sampling, thickness.data(), emitted.data());
    kernels.begin_thin(ladder, thickness.data(), stop.smooth_path_below / stop.slab.path);
  }
  kernels.climb_thin(ladder, sampling, !stop.follows_thin, rung_of<ThinRung>(bundle, stop));
}

void RayPass::leave(const Bundle& bundle, const Stop& stop, const Ladder& ladder) const {
  const RayKernels& kernels = domain_.kernels->rays;
  TileValues face_source;
  TileValues entering;
  if (stop.follows_thin) kernels.end_thin(ladder);
  // The face's extinction is not needed, so its room is used again below.
  if (stop.takes_logs) {
    kernels.sample(bundle.sampling(stop, medium_), entering.data(), face_source.data());
  }
  if (medium_.has_top_intensity) bundle.sample_map(stop, medium_.top_intensity, entering.data());
  kernels.leave(ladder, stop.takes_logs ? face_source.data() : nullptr,
                medium_.has_top_intensity ? entering.data() : nullptr, bundle.state(0));
}

void RayPass::go_up(const Bundle& bundle, Range stops, const WaitForTurn& turn) const {
  for (Index i = stops.begin; i < stops.end; ++i) {
    const Stop& stop = bundle.route().stops[i];
    prefetch_stop(bundle.route(), i + 2);
    const Ladder ladder{bundle.state(0), bundle.state(1), bundle.state(2), bundle.state(3),
                        bundle.rays(stop)};
    if (stop.role == Role::kFloor) {
      if (medium_.has_bottom_intensity)
        bundle.sample_map(stop, medium_.bottom_intensity, ladder.excess);
    } else if (stop.role == Role::kCeiling) {
      leave(bundle, stop, ladder);
    } else if (stop.role == Role::kThin) {
      climb_thin(bundle, stop, ladder);
    } else if (stop.role != Role::kClear) {
      climb(bundle, stop, ladder);
    }
    if (keeps_relation(stop)) domain_.kernels->rays.relate(ladder, relation_of(bundle, stop));
  }
  if (reaches_ceiling(bundle, stops)) descend(bundle, stops, turn);
}

void RayPass::go_down(const Bundle& bundle, Range stops, const WaitForTurn& turn) const {
  if (!reaches_ceiling(bundle, stops)) descend(bundle, stops, turn);
}

// The rays carry v down, or u within a run of thin slabs.
void RayPass::descend(const Bundle& bundle, Range stops, const WaitForTurn& turn) const {
  const RayKernels& kernels = domain_.kernels->rays;
  float* const carried = bundle.state(0);
  for (Index i = stops.end - 1; i >= stops.begin; --i) {
    const Stop& stop = bundle.route().stops[i];
    prefetch_stop(bundle.route(), i - 2);
    if (!deposits(stop)) continue;
    const Index rays = bundle.rays(stop);
    const auto step_down = [&](const Spreading* results) {
      if (stop.role == Role::kThin) {
        kernels.descend_thin(rung_of<ThinRung>(bundle, stop), rays, carried, results);
      } else if (is_slab(stop)) {
        kernels.descend(rung_of<Rung>(bundle, stop), rays, carried, results);
      } else if (!turn) {
        std::copy_n(carried, rays, bundle.kept(stop.first_array));
      }
    };
    if (keeps_relation(stop)) kernels.resolve(relation_of(bundle, stop), rays, carried);
    if (stop.ends_thin) std::copy_n(relation_of(bundle, stop).excess, rays, carried);
    if (turn) turn(stop.layer);
    if (turn && (stop.role == Role::kThin || (is_slab(stop) && !keeps_relation(stop)))) {
      const Spreading results = destination(bundle, stop);
      step_down(&results);
    } else {
      step_down(nullptr);
      if (turn) deposit(bundle, stop, carried);
    }
  }
}

Spreading RayPass::destination(const Bundle& bundle, const Stop& stop) const {
  const Planes& map = stop.role == Role::kCeiling ? totals_.top_flux : totals_.bottom_flux;
  return bundle.spreading(
      stop, stop.spread, stop.weight,
      deposits_on_map(stop) ? map.plane(map.box().z.begin) : deposits_.exchange.plane(stop.layer));
}

void RayPass::deposit(const Bundle& bundle, const Stop& stop, const float* flux) const {
  const RayKernels& kernels = domain_.kernels->rays;
  // Nothing comes down through a clear layer, so there u = v.
  kernels.deposit(destination(bundle, stop), stop.role == Role::kRough
                                                 ? relation_of(bundle, stop).excess
                                             : is_slab(stop) ? bundle.kept(stop.first_array)
                                                             : flux);
  if (totals_.wants_mean_intensity && is_slab(stop) && stop.role != Role::kThin) {
    const Route& route = bundle.route();
    const double share_of_layer =
        route.mu * stop.slab.path * domain_.grid.unit() / domain_.grid.thickness(stop.layer);
    kernels.deposit(bundle.spreading(stop, stop.spread, route.weight * share_of_layer,
                                     deposits_.mean_intensity.plane(stop.layer)),
                    relation_of(bundle, stop).mean);
  }
}

void RayPass::deposit_kept(const Bundle& bundle, const Stop& stop) const {
  if (deposits(stop)) deposit(bundle, stop, bundle.kept(stop.first_array));
}

}  // namespace pretilt
