#include "tilt/bundle.hpp"

namespace pretilt {

void Bundle::reserve(Index kept_arrays) {
  travelling.contents.reserve(floats(*domain_, kStateArrays));
  kept_.reserve(floats(*domain_, kept_arrays));
  // A sweep on one rank then allocates nothing on its threads.
  legs_.reserve(1);
  places_.reserve(1);
}

const Bundle::Place& Bundle::place_of(const Stop& stop) const {
  if (places_.size() == 1) return places_.front();
  return *std::partition_point(places_.rbegin(), places_.rend(),
                               [&](const Place& place) { return place.from > &stop; });
}

void Bundle::start(std::shared_ptr<const Route> route, Index tile) {
  const Tiling& tiling = domain_->tiling;
  const Decomposition& split = domain_->split;
  route_ = std::move(route);
  tile_x_ = tile % tiling.x.tiles_per_rank();
  tile_y_ = tile / tiling.x.tiles_per_rank();
  const std::vector<Stop>& stops = route_->stops;
  legs_.assign(1, {0, std::ssize(stops)});
  places_.clear();
  const Index may_move = split.is_split_sideways() ? std::ssize(stops) : 1;
  for (Index i = 0; i < may_move; ++i) {
    const Index moved_x = tiling.x.ranks_moved(tile_x_, stops[i].shift.x);
    const Index moved_y = tiling.y.ranks_moved(tile_y_, stops[i].shift.y);
    if (i > 0) {
      const Index step_x = moved_x - places_.back().moved_x;
      const Index step_y = moved_y - places_.back().moved_y;
      if (step_x == 0 && step_y == 0) continue;
      if (wrap(step_x, split.x.count()) != 0 || wrap(step_y, split.y.count()) != 0) {
        legs_.back().end = i;
        legs_.push_back({i, std::ssize(stops)});
      }
    }
    places_.push_back({&stops[i], moved_x, moved_y, tiling.x.rays(tile_x_, moved_x),
                       tiling.y.rays(tile_y_, moved_y)});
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
  const auto& [from, moved_x, moved_y, columns, rows] = place_of(stop);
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

Sampling Bundle::sampling(const Stop& stop, const Medium& medium, float factor) const {
  const Stencil& stencil = stop.takes_logs ? stop.cubic : stop.linear;
  const Planes& absorbing = stop.takes_logs ? medium.log_extinction : medium.extinction;
  const Planes& emitting = stop.takes_logs ? medium.log_source : medium.emission;
  Footprint cells = footprint(stop, stencil.taps);
  cells.ahead = stop.ahead_up;
  return {cells,
          stencil,
          stop.blend,
          absorbing.plane(stop.blend.first),
          emitting.plane(stop.blend.first),
          absorbing.plane_size(),
          factor};
}

void Bundle::sample_map(const Stop& stop, const Planes& map, float* rays) const {
  const float* const plane = map.plane(map.box().z.begin);
  domain_->kernels->rays.sample(
      {footprint(stop, stop.linear.taps), stop.linear, LayerBlend{}, plane, plane, 0, 1}, rays,
      rays);
}

Spreading Bundle::spreading(const Stop& stop, const Stencil& stencil, double weight,
                            float* plane) const {
  Footprint cells = footprint(stop, stencil.taps);
  cells.ahead = stop.ahead_down;
  return {cells, stencil, static_cast<float>(weight), plane};
}

}  // namespace pretilt
