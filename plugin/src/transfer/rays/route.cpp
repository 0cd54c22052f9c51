#include "transfer/rays/route.hpp"

#include <cmath>

namespace pretilt {
namespace {

Shift shift_at(const Grid& grid, const Line& line, double z) {
  const double run = (z - line.height) / line.direction.mu;
  const auto along = [](double shift, Index period) {
    return std::fmod(snapped(shift), static_cast<double>(period));
  };
  return {along(line.shift.x + run * line.direction.x / grid.dx, grid.nx),
          along(line.shift.y + run * line.direction.y / grid.dy, grid.ny)};
}

Stencil stencil_at(const Grid& grid, const Route& route, const Line& line, const RouteStop& stop) {
  const auto weights = [&](const auto&... place) {
    return route.taps == kSlabTaps ? slab_weights(place...) : node_weights(place...);
  };
  const double z = std::clamp(stop.z, grid.faces[stop.layer], grid.faces[stop.layer + 1]);
  const AxisWeights along_z = weights(grid, z, stop.layer);
  return {weights(stop.shift.x, cell_at(stop.shift.x, line.direction.x)),
          weights(stop.shift.y, cell_at(stop.shift.y, line.direction.y)), along_z,
          route.medium.planes_of(along_z)};
}

Stencil on_face(const Grid& grid, const Line& line, const RouteStop& slab, double z) {
  const double run = (z - slab.z) / line.direction.mu;
  const auto& [x, y, along_z, planes] = slab.stencil;
  return {slab_weights(slab.shift.x + run * line.direction.x / grid.dx, x.first + x.own),
          slab_weights(slab.shift.y + run * line.direction.y / grid.dy, y.first + y.own),
          slab_weights(grid, z, slab.layer), planes};
}

}  // namespace

Route::Route(const Grid& grid, const LogPlanes& medium, int taps, const Line& line, Range all,
             Range mine, const AddLayer& add_layer)
    : medium(medium), taps(taps), direction(line.direction) {
  std::vector<Stop> planned;
  const auto stops_in = [&](Index layer) -> const std::vector<Stop>& {
    planned.clear();
    add_layer(layer, planned);
    return planned;
  };
  if (mine.begin > all.begin) below = shift_at(grid, line, stops_in(mine.begin - 1).back().z);
  if (mine.end < all.end) above = shift_at(grid, line, stops_in(mine.end).front().z);

  for (Index k = mine.begin; k < mine.end; ++k) {
    const Shift per_layer = shift_at(grid, {line.direction, 0, {}}, grid.thickness(k));
    const bool rough = medium.may_be_rough(k, taps);
    for (Index number = 0; const Stop& given : stops_in(k)) {
      RouteStop stop{given, shift_at(grid, line, given.z), {}, rough, number++, per_layer};
      stop.stencil = stencil_at(grid, *this, line, stop);
      if (stop.kind == Stop::kFirstSlab) floor = on_face(grid, line, stop, grid.faces[k]);
      if (stop.kind == Stop::kLastSlab) ceiling = on_face(grid, line, stop, grid.faces[k + 1]);
      stops.push_back(stop);
    }
  }
}

Range Route::stops_for(Index target) const {
  const auto first_from = [&](Index k) {
    return std::ranges::partition_point(stops,
                                        [&](const Stop& stop) { return stop.target() < k; }) -
           stops.begin();
  };
  return {first_from(target), first_from(target + 1)};
}

}  // namespace pretilt
