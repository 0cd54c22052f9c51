// What each stop of a route will keep and deposit. ascent.cpp and descent.cpp do the work.
#include "tilt/ray_pass.hpp"

#include <utility>

#include "tilt/kept_arrays.hpp"

namespace pretilt {
namespace {

// How far a tile's cells move in memory from one stop to another, so many layers higher, unless
// they wrap around the box. It aims at the middle of a line, and is good enough to prefetch with.
Index floats_between(const Stop& from, const Stop& to, const Planes& field, Index layers) {
  return layers * field.plane_size() + (to.whole_y - from.whole_y) * field.pitch() +
         (to.whole_x - from.whole_x) + kLine / 4;
}

}  // namespace

bool RayPass::keeps_relation(const Stop& stop) const {
  return stop.role == Role::kRough || stop.ends_thin ||
         (stop.role == Role::kSmooth && totals_.wants_mean_intensity);
}

Index RayPass::kept_arrays(const Stop& stop) const {
  return !stop.is_slab() ? 1 : keeps_relation(stop) ? kRungArrays + kRelationArrays : kRungArrays;
}

Index RayPass::most_arrays_in_layer(Index slabs) const {
  return std::max(kRungArrays + kRelationArrays, slabs * kept_arrays({Role::kSmooth, 0, 0, true}));
}

double RayPass::deposit_weight(const Route& route, const Stop& stop) const {
  const double flux_weight = route.weight * route.mu;
  if (stop.deposits_on_map()) return 4 * kPi * medium_.source_unit * flux_weight;
  if (stop.role != Role::kSmooth && stop.role != Role::kFloor) return route.weight;
  // What rays carry off their floor is lost by the diffusing layer below.
  const double sign = stop.role == Role::kFloor ? -1 : 1;
  return sign * flux_weight * domain_.grid.unit() / domain_.grid.thickness(stop.layer);
}

void RayPass::prepare(Route& route) const {
  Index arrays = 0;
  for (Stop& stop : route.stops) {
    stop.first_array = std::exchange(arrays, arrays + kept_arrays(stop));
    stop.weight = static_cast<float>(deposit_weight(route, stop));
  }
  for (std::size_t i = 1; i < route.stops.size(); ++i) {
    Stop& lower = route.stops[i - 1];
    Stop& upper = route.stops[i];
    const Index newest = upper.blend.first + upper.blend.count - 1;
    lower.ahead_up = floats_between(lower, upper, medium_.extinction, newest - lower.blend.first);
    if (upper.deposits_on_map()) continue;
    upper.ahead_down = floats_between(upper, lower, deposits_.exchange, lower.layer - upper.layer);
  }
}

}  // namespace pretilt
