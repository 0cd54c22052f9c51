// The way down: rays find what each slab exchanged, and deposit it on the grid.
#include "tilt/kept_arrays.hpp"
#include "tilt/ray_pass.hpp"

namespace pretilt {
namespace {

bool deposits(const Stop& stop) {
  return stop.role != Role::kEntry && stop.role != Role::kBelowFloor;
}

}  // namespace

void RayPass::go_down(const Bundle& bundle, Range stops, const WaitForTurn& turn) const {
  if (!bundle.route().reaches_ceiling(stops)) descend(bundle, stops, turn);
}

// The rays carry v down, or u within a run of thin slabs.
void RayPass::descend(const Bundle& bundle, Range stops, const WaitForTurn& turn) const {
  const RayKernels& kernels = domain_.kernels->rays;
  float* const carried = bundle.state(0);
  for (Index i = stops.end - 1; i >= stops.begin; --i) {
    const Stop& stop = bundle.route().stops[i];
    bundle.route().prefetch_stop(i - 2);
    if (!deposits(stop)) continue;
    const Index rays = bundle.rays(stop);
    const auto step_down = [&](const Spreading* results) {
      if (stop.role == Role::kThin) {
        kernels.descend_thin(rung_of<ThinRung>(bundle, stop), rays, carried, results);
      } else if (stop.is_slab()) {
        kernels.descend(rung_of<Rung>(bundle, stop), rays, carried, results);
      } else if (!turn) {
        std::copy_n(carried, rays, bundle.kept(stop.first_array));
      }
    };
    if (keeps_relation(stop)) kernels.resolve(relation_of(bundle, stop), rays, carried);
    if (stop.ends_thin) std::copy_n(relation_of(bundle, stop).excess, rays, carried);
    if (turn) turn(stop.layer);
    if (turn && (stop.role == Role::kThin || (stop.is_slab() && !keeps_relation(stop)))) {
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
      stop.deposits_on_map() ? map.plane(map.box().z.begin) : deposits_.exchange.plane(stop.layer));
}

void RayPass::deposit(const Bundle& bundle, const Stop& stop, const float* flux) const {
  const RayKernels& kernels = domain_.kernels->rays;
  const float* results = flux;  // nothing comes down through a clear layer, so there u = v
  if (stop.is_slab()) results = bundle.kept(stop.first_array);
  if (stop.role == Role::kRough) results = relation_of(bundle, stop).excess;
  kernels.deposit(destination(bundle, stop), results);
  if (totals_.wants_mean_intensity && stop.is_slab() && stop.role != Role::kThin) {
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
