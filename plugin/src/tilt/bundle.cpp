#include "tilt/bundle.hpp"

namespace pretilt {

void Bundle::reserve(Index kept_arrays) {
  travelling.reserve(floats(*domain_, kStateArrays));
  if (domain_->team.size() > 1) arriving.reserve(floats(*domain_, kStateArrays));
  kept_.reserve(floats(*domain_, kept_arrays));
  // A sweep on one rank then allocates nothing on its threads.
  legs_.reserve(1);
  places_.reserve(1);
}

Bundle::Place Bundle::place_at(const Stop& stop, const Place* before) const {
  const Tiling& tiling = domain_->tiling;
  const Index moved_x = tiling.x.ranks_moved(tile_x_, stop.shift.x);
  const Index moved_y = tiling.y.ranks_moved(tile_y_, stop.shift.y);
  if (before != nullptr && before->moved_x == moved_x && before->moved_y == moved_y) return *before;
  return {moved_x, moved_y, tiling.x.rays(tile_x_, moved_x), tiling.y.rays(tile_y_, moved_y)};
}

const Bundle::Place& Bundle::place_of(const Stop& stop) const {
  return places_[places_.size() == 1 ? 0 : &stop - route_->stops.data()];
}

void Bundle::start(std::shared_ptr<const Route> route, Index tile) {
  route_ = std::move(route);
  tile_x_ = tile % domain_->tiling.x.tiles_per_rank();
  tile_y_ = tile / domain_->tiling.x.tiles_per_rank();
  const std::vector<Stop>& stops = route_->stops;
  legs_.assign(1, {0, std::ssize(stops)});
  places_.assign(1, place_at(stops.front(), nullptr));
  const Decomposition& split = domain_->split;
  if (split.x.count() * split.y.count() == 1) return;
  for (Index i = 1; i < std::ssize(stops); ++i) {
    const Place before = places_.back();
    const Place& here = places_.emplace_back(place_at(stops[i], &before));
    if (wrap(here.moved_x - before.moved_x, split.x.count()) != 0 ||
        wrap(here.moved_y - before.moved_y, split.y.count()) != 0) {
      legs_.back().end = i;
      legs_.push_back({i, std::ssize(stops)});
    }
  }
}

Index Bundle::peer(Shift from, Shift to, Index level) const {
  const Tiling& tiling = domain_->tiling;
  const Decomposition& split = domain_->split;
  return split.rank_at(
      split.x.mine + tiling.x.ranks_moved(tile_x_, to.x) - tiling.x.ranks_moved(tile_x_, from.x),
      split.y.mine + tiling.y.ranks_moved(tile_y_, to.y) - tiling.y.ranks_moved(tile_y_, from.y),
      level);
}

Index Bundle::rays(const Stop& stop) const {
  return place_of(stop).rows.size() * domain_->tiling.x.padded_size();
}

Footprint Bundle::footprint(const Stop& stop, int taps) const {
  const AxisTiling& x = domain_->tiling.x;
  const AxisTiling& y = domain_->tiling.y;
  const auto& [moved_x, moved_y, columns, rows] = place_of(stop);
  const Index column = x.offset_of(columns.begin + stop.whole_x + 1 - taps / 2);
  const Index row = y.offset_of(rows.begin + stop.whole_y + 1 - taps / 2);
  const Index lead = column % kLine;
  return {.rows = rows.size(),
          .width = x.padded_size(),
          .rays_per_row = columns.size(),
          .lead = lead,
          .lines = divide_up(lead + x.padded_size() + taps - 1, kLine),
          .column_start = x.offsets_from(column - lead),
          .row_start = y.offsets_from(row)};
}

void Bundle::sample_medium(const Stop& stop, const Medium& medium, float* absorbing,
                           float* emitting, float factor) const {
  const Stencil& stencil = stop.takes_logs ? stop.cubic : stop.linear;
  Footprint cells = footprint(stop, stencil.taps);
  if (stop.fetches_above) {
    const Stop& above = *(&stop + 1);
    const Index newest = above.blend.first + above.blend.count - 1;
    cells.ahead = floats_between(stop, above, medium.extinction, newest - stop.blend.first);
  }
  const auto sample = [&](const Planes& field, float* rays) {
    domain_->kernels->rays.tilt(cells, stencil, field.plane(stop.blend.first), field.plane_size(),
                                stop.blend, factor, rays);
  };
  sample(stop.takes_logs ? medium.log_extinction : medium.extinction, absorbing);
  sample(stop.takes_logs ? medium.log_source : medium.emission, emitting);
}

void Bundle::sample_map(const Stop& stop, const Planes& map, float* rays) const {
  domain_->kernels->rays.tilt(footprint(stop, stop.linear.taps), stop.linear,
                              map.plane(map.box().z.begin), 0, LayerBlend{}, 1, rays);
}

void Bundle::deposit(const Stop& stop, const Stencil& stencil, const float* rays, double weight,
                     float* plane, Index ahead) const {
  Footprint cells = footprint(stop, stencil.taps);
  cells.ahead = ahead;
  domain_->kernels->rays.deposit(cells, stencil, rays, static_cast<float>(weight), plane);
}

}  // namespace pretilt
