// The way up: rays sample the medium and climb the ladder.
#include "tilt/kept_arrays.hpp"
#include "tilt/ray_pass.hpp"

namespace pretilt {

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
    bundle.route().prefetch_stop(i + 2);
    const Ladder ladder{bundle.state(0), bundle.state(1), bundle.state(2), bundle.state(3),
                        bundle.rays(stop)};
    if (stop.role == Role::kFloor) {
      if (medium_.has_bottom_intensity) {
        bundle.sample_map(stop, medium_.bottom_intensity, ladder.excess);
      }
    } else if (stop.role == Role::kCeiling) {
      leave(bundle, stop, ladder);
    } else if (stop.role == Role::kThin) {
      climb_thin(bundle, stop, ladder);
    } else if (stop.role != Role::kClear) {
      climb(bundle, stop, ladder);
    }
    if (keeps_relation(stop)) domain_.kernels->rays.relate(ladder, relation_of(bundle, stop));
  }
  if (bundle.route().reaches_ceiling(stops)) descend(bundle, stops, turn);
}

}  // namespace pretilt
