#include "cpu/rays/ray_path.hpp"

#include <cmath>

namespace pretilt {
namespace {

Shift whole_shift_at(const Grid& grid, const RayFamily& family, double z) {
  const double run = (z - family.height) / family.direction.mu;
  return {snapped(family.shift.x + run * family.direction.x / grid.dx),
          snapped(family.shift.y + run * family.direction.y / grid.dy)};
}

// Without whole periods.
Shift shift_at(const Grid& grid, const RayFamily& family, double z) {
  const auto along = [](double shift, Index period) {
    const auto cells = static_cast<double>(period);
    return std::abs(shift) < cells - 1 ? shift : std::fmod(shift, cells);
  };
  const Shift whole = whole_shift_at(grid, family, z);
  return {along(whole.x, grid.along_x().period()), along(whole.y, grid.along_y().period())};
}

// The side that comes before a plane, if any ray has passed one since the height `from`.
std::optional<PathPlane> side_before(const Grid& grid, const RayFamily& family, PathPlane plane,
                                     double from) {
  const auto steps = [&](RepeatedAxis axis, double Shift::*along, double lean,
                         Index cell) -> Index {
    if (axis.side != Side::kVacuum) return 0;
    const double moved =
        whole_shift_at(grid, family, plane.z).*along - whole_shift_at(grid, family, from).*along;
    // After a whole period, every ray has.
    if (std::abs(moved) >= static_cast<double>(axis.period())) return axis.period();
    const Index before = cell_at(shift_at(grid, family, from).*along, lean);
    const auto nearly = static_cast<Index>(std::round(moved));
    const Index half = axis.period() / 2;
    return nearly + wrap(cell - before - nearly + half, axis.period()) - half;
  };
  plane.kind = SamplePlane::kSide;
  plane.steps_x = steps(grid.along_x(), &Shift::x, family.direction.x, plane.x);
  plane.steps_y = steps(grid.along_y(), &Shift::y, family.direction.y, plane.y);
  return plane.steps_x != 0 || plane.steps_y != 0 ? std::optional(plane) : std::nullopt;
}

// At the height z on the slab's rays, within the cells that hold the slab.
SlabStencil stencil_at(const Grid& grid, const RayPath& path, const PathPlane& slab, double z) {
  const double run = (z - slab.z) / path.direction.mu;
  return SlabStencil::of(
      slab_weights(slab.shift.x + run * path.direction.x / grid.dx, slab.x),
      slab_weights(slab.shift.y + run * path.direction.y / grid.dy, slab.y),
      slab_weights(grid, std::clamp(z, grid.faces[slab.layer], grid.faces[slab.layer + 1]),
                   slab.layer),
      path.medium.log_extinction.plane_size(), slab.length);
}

// A slab's log S lies within the range of its taps. The margin is for rounding.
Roughness roughness_of(const Extremes& spline, Index layer) {
  if (spline.may_be_discontinuous(layer, kSlabTaps)) return Roughness::kDiscontinuous;
  float brightest = spline.layers[layer].max_source;
  for (const Index k : {layer - 1, layer + 1}) {
    const bool is_ghost = k < 0 || k >= std::ssize(spline.layers);
    brightest =
        std::max(brightest, is_ghost ? spline.layers[layer].max_source + kMaxGhostSourceDifference
                                     : spline.layers[k].max_source);
  }
  return brightest - spline.layers[layer].min_source < kMaxSourceExcess - 0.01F
             ? Roughness::kSmooth
             : Roughness::kSteepSource;
}

// `number` counts the layer's planes. They take turns to prefetch the two fields, and the two ends
// of the range in which the rays will read the next layer.
void plan_prefetch(const RayPath& path, Shift per_layer, Index number, PathPlane& plane) {
  const Planes& field = path.medium.log_extinction;
  const auto floats_to = [&](Index layers_up, double layers) {
    const auto moved = [&](double shift, double drift, Index cell) {
      return round_down(shift + layers * drift + 0.5) - cell;
    };
    return layers_up * field.plane_size() +
           moved(plane.shift.y, per_layer.y, plane.y) * field.pitch() +
           moved(plane.shift.x, per_layer.x, plane.x);
  };
  plane.cells_below = floats_to(-1, -1);
  plane.cells_above = floats_to(1, 1);
  plane.taps_ahead = floats_to(2, number % 4 < 2 ? 0.5 : 3.5);
  plane.fetches_source = number % 2 == 1;
}

}  // namespace

RayPath::RayPath(const Grid& grid, const LogPlanes& medium, const RayFamily& family, Range all,
                 Range mine, const AddLayer& add_layer)
    : medium(medium), direction(family.direction) {
  std::vector<SamplePlane> planned;
  const auto planes_in = [&](Index layer) -> const std::vector<SamplePlane>& {
    planned.clear();
    add_layer(layer, planned);
    return planned;
  };
  std::optional<double> last_height;
  if (mine.begin > all.begin) {
    last_height = planes_in(mine.begin - 1).back().z;
    below = shift_at(grid, family, *last_height);
  }
  const bool has_sides = grid.sides.any(Side::kVacuum);
  if (mine.end < all.end) above = shift_at(grid, family, planes_in(mine.end).front().z);

  planes.reserve(4 * mine.size());
  for (Index k = mine.begin; k < mine.end; ++k) {
    const Shift per_layer = shift_at(grid, {family.direction, 0, {}}, grid.thickness(k));
    const Roughness roughness = roughness_of(medium.extremes(), k);
    const auto per_length = static_cast<float>(direction.mu * grid.unit() / grid.thickness(k));
    for (Index number = 0; const SamplePlane& given : planes_in(k)) {
      PathPlane plane{given, shift_at(grid, family, given.z)};
      plane.x = cell_at(plane.shift.x, direction.x);
      plane.y = cell_at(plane.shift.y, direction.y);
      plane.per_length = per_length;
      plane.roughness = roughness;
      plan_prefetch(*this, per_layer, number, plane);
      if (has_sides && last_height) {
        if (const auto side = side_before(grid, family, plane, *last_height))
          planes.push_back(*side);
      }
      last_height = plane.z;
      if (plane.samples_medium()) {
        ++number;
        plane.stencil = stencil_at(grid, *this, plane, plane.z);
      }
      planes.push_back(plane);
      if (plane.kind == SamplePlane::kFirstSlab)
        bottom = stencil_at(grid, *this, plane, grid.faces[k]);
      if (plane.kind == SamplePlane::kLastSlab)
        top = stencil_at(grid, *this, plane, grid.faces[k + 1]);
    }
  }
}

Range RayPath::planes_for(Index target) const {
  const auto first_from = [&](Index k) {
    return std::ranges::partition_point(
               planes, [&](const SamplePlane& plane) { return plane.target() < k; }) -
           planes.begin();
  };
  return {first_from(target), first_from(target + 1)};
}

}  // namespace pretilt
