#include "cpu/rays/tile.hpp"

namespace pretilt {
namespace {

// Whether any ray in these cells has passed the middle of a gap in its last steps.
bool has_left(RepeatedAxis axis, Range cells, Index steps) {
  return steps != 0 && axis.copy_with(cells.begin - std::max<Index>(steps, 0)) !=
                           axis.copy_with(cells.end - 1 - std::min<Index>(steps, 0));
}

}  // namespace

void Tile::reserve(Index kept_arrays) {
  travelling.contents.reserve(floats(*domain_, kStateArrays));
  kept_.reserve(floats(*domain_, kept_arrays));
  // A sweep on one rank then allocates nothing on its threads.
  sections_.reserve(1);
  places_.reserve(1);
}

const Tile::Place& Tile::place_of(const PathPlane& plane) const {
  if (places_.size() == 1) return places_.front();
  return *std::partition_point(places_.rbegin(), places_.rend(),
                               [&](const Place& place) { return place.from > &plane; });
}

void Tile::start(std::shared_ptr<const RayPath> path, Index number) {
  const Tiling& tiling = domain_->tiling;
  const Decomposition& split = domain_->split;
  path_ = std::move(path);
  tile_x_ = number % tiling.x.tiles_per_rank();
  tile_y_ = number / tiling.x.tiles_per_rank();
  const std::vector<PathPlane>& planes = path_->planes;
  sections_.assign(1, {0, std::ssize(planes)});
  places_.clear();
  const Index may_move = split.is_split_horizontally() ? std::ssize(planes) : 1;
  for (Index i = 0; i < may_move; ++i) {
    const Index moved_x = tiling.x.ranks_moved(tile_x_, planes[i].shift.x);
    const Index moved_y = tiling.y.ranks_moved(tile_y_, planes[i].shift.y);
    if (i > 0) {
      const Index hop_x = moved_x - places_.back().moved_x;
      const Index hop_y = moved_y - places_.back().moved_y;
      if (hop_x == 0 && hop_y == 0) continue;
      if (wrap(hop_x, split.x.count()) != 0 || wrap(hop_y, split.y.count()) != 0) {
        sections_.back().end = i;
        sections_.push_back({i, std::ssize(planes)});
      }
    }
    places_.push_back({&planes[i], moved_x, moved_y, tiling.x.rays(tile_x_, moved_x),
                       tiling.y.rays(tile_y_, moved_y), tiling.x.image_offset(tile_x_, moved_x),
                       tiling.y.image_offset(tile_y_, moved_y)});
  }
}

Index Tile::peer(Shift from, Shift to, Index z_group) const {
  const Tiling& tiling = domain_->tiling;
  const Decomposition& split = domain_->split;
  return split.rank_at(
      split.x.mine + tiling.x.ranks_moved(tile_x_, to.x) - tiling.x.ranks_moved(tile_x_, from.x),
      split.y.mine + tiling.y.ranks_moved(tile_y_, to.y) - tiling.y.ranks_moved(tile_y_, from.y),
      z_group);
}

Index Tile::rays(const PathPlane& plane) const {
  return place_of(plane).rows.size() * domain_->tiling.x.padded_size();
}

Footprint Tile::footprint(const PathPlane& plane, Index x, Index y, int taps) const {
  const Tiling& tiling = domain_->tiling;
  const Place& place = place_of(plane);
  const Index column = tiling.x.offset_of(place.columns.begin + place.image_x + x);
  const Index lead = column % kPack;
  return {
      .rows = place.rows.size(),
      .width = tiling.x.padded_size(),
      .rays_per_row = place.columns.size(),
      .lead = lead,
      .packs = divide_up(lead + tiling.x.padded_size() + taps - 1, kPack),
      .column_start = tiling.x.offsets_from(column - lead),
      .row_start = tiling.y.offsets_from(tiling.y.offset_of(place.rows.begin + place.image_y + y))};
}

bool Tile::passes(const PathPlane& side) const {
  const Place& place = place_of(side);
  return has_left(domain_->grid.along_x(), place.columns.moved(side.x), side.steps_x) ||
         has_left(domain_->grid.along_y(), place.rows.moved(side.y), side.steps_y);
}

void Tile::for_each_leaving(const PathPlane& side, const std::function<void(Index)>& visit) const {
  const Place& place = place_of(side);
  const Index rows = place.rows.size();
  const auto has_ray_left = [](RepeatedAxis axis, Index cell, Index steps) {
    return has_left(axis, {cell, cell + 1}, steps);
  };
  std::array<bool, kMaxTileRows> in_y{};
  for (Index j = 0; j < rows; ++j)
    in_y[j] = has_ray_left(domain_->grid.along_y(), place.rows.begin + side.y + j, side.steps_y);
  for (Index i = 0; i < place.columns.size(); ++i) {
    const bool in_x =
        has_ray_left(domain_->grid.along_x(), place.columns.begin + side.x + i, side.steps_x);
    for (Index j = 0; j < rows; ++j) {
      if (in_x || in_y[j]) visit((i / kPack * rows + j) * kPack + i % kPack);
    }
  }
}

SlabSampling Tile::sampling(const PathPlane& plane, SlabArrays result) const {
  const float* const extinction = path_->medium.log_extinction.plane(plane.layer);
  const float* const source = path_->medium.log_source.plane(plane.layer);
  return {footprint(plane, plane.x - 1, plane.y - 1, kSlabTaps),
          &plane.stencil,
          extinction,
          source,
          sqrt_ordinary_at(plane),
          (plane.fetches_source ? source : extinction) + plane.taps_ahead,
          result};
}

AveragedSlab Tile::averaged_slab(const PathPlane& plane) const {
  const CellAverages& means = *path_->averages;
  return {{footprint(plane, plane.x, plane.y, 1), means.extinction.plane(plane.layer), plane.length,
           plane.cells_above},
          means.source.plane(plane.layer),
          sqrt_ordinary_at(plane)};
}

RayCells Tile::cells(const PathPlane& plane, double weight, float* values) const {
  return {footprint(plane, plane.x, plane.y, 1), values, static_cast<float>(weight),
          plane.cells_below};
}

template <class Visit>
void Tile::visit_corners(const PathPlane& plane, double weight, float* values,
                         const Visit& visit) const {
  for (const Index y : {round_down(plane.shift.y), round_down(plane.shift.y) + 1}) {
    for (const Index x : {round_down(plane.shift.x), round_down(plane.shift.x) + 1}) {
      const double fraction = (1 - std::abs(plane.shift.x - static_cast<double>(x))) *
                              (1 - std::abs(plane.shift.y - static_cast<double>(y)));
      if (fraction > 0)
        visit(RayCells{footprint(plane, x, y, 1), values, static_cast<float>(weight * fraction)});
    }
  }
}

void Tile::read_face(const PathPlane& plane, const Planes& map, float* rays) const {
  std::fill_n(rays, array_size(), 0.0F);
  visit_corners(plane, 1, map.plane(map.box().z.begin),
                [&](const RayCells& cells) { domain_->kernels->rays.gather(cells, rays); });
}

void Tile::deposit_on_face(const PathPlane& plane, double weight, const float* rays,
                           float* values) const {
  visit_corners(plane, weight, values,
                [&](const RayCells& cells) { domain_->kernels->rays.deposit(cells, rays); });
}

}  // namespace pretilt
