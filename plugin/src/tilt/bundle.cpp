#include "tilt/bundle.hpp"

#include <cmath>

namespace pretilt {

void Bundle::reserve(Index kept_arrays) {
  travelling.reserve(kStateArrays * array_size());
  if (domain_->team.size() > 1) arriving.reserve(kStateArrays * array_size());
  kept_.reserve(kept_arrays * array_size());
}

void Bundle::start(std::shared_ptr<const Route> route, Index tile) {
  route_ = std::move(route);
  tile_x_ = tile % domain_->tiling.x.tiles_per_rank();
  tile_y_ = tile / domain_->tiling.x.tiles_per_rank();
  const std::vector<Stop>& stops = route_->stops;
  legs_.assign(1, {0, std::ssize(stops)});
  if (domain_->split.x.count() * domain_->split.y.count() == 1) return;
  for (Index i = 1; i < std::ssize(stops); ++i) {
    if (peer(stops[i - 1].shift, stops[i].shift, domain_->split.z.mine) != domain_->team.rank()) {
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
  return domain_->tiling.y.rays(tile_y_, stop.shift.y).size() * domain_->tiling.x.padded_size();
}

Footprint Bundle::footprint(const Stop& stop, int taps) const {
  const AxisTiling& x = domain_->tiling.x;
  const AxisTiling& y = domain_->tiling.y;
  const Range columns = x.rays(tile_x_, stop.shift.x);
  const Range rows = y.rays(tile_y_, stop.shift.y);
  const auto first_tap = [&](Range rays, double shift) {
    return rays.begin + static_cast<Index>(std::floor(shift)) + 1 - taps / 2;
  };
  Index column = x.offset_of(first_tap(columns, stop.shift.x));
  Index row = y.offset_of(first_tap(rows, stop.shift.y));

  Footprint footprint;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled as far as used
  footprint.rows = rows.size();
  footprint.width = x.padded_size();
  footprint.rays_per_row = columns.size();
  footprint.lead = column % kLine;
  footprint.lines = divide_up(footprint.lead + footprint.width + taps - 1, kLine);
  column -= footprint.lead;
  for (Index i = 0; i < footprint.lines; ++i, column = x.advanced(column, kLine)) {
    footprint.line_start[i] = column;
  }
  const Index pitch = round_up(x.window().size(), kLine);
  for (Index j = 0; j < rows.size() + taps - 1; ++j, row = y.advanced(row, 1)) {
    footprint.row_start[j] = row * pitch;
  }
  return footprint;
}

void Bundle::sample(const Stop& stop, const Footprint& footprint, const Planes& field,
                    float* rays) const {
  domain_->kernels->rays.tilt(footprint, stop.takes_logs ? stop.cubic : stop.linear,
                              field.plane(stop.blend.first), field.plane_size(), stop.blend, rays);
}

void Bundle::sample_map(const Stop& stop, const Planes& map, float* rays) const {
  domain_->kernels->rays.tilt(footprint(stop, stop.linear.taps), stop.linear,
                              map.plane(map.box().z.begin), 0, LayerBlend{}, rays);
}

void Bundle::deposit(const Stop& stop, const Stencil& stencil, const float* rays, double weight,
                     float* plane) const {
  domain_->kernels->rays.deposit(footprint(stop, stencil.taps), stencil, rays,
                                 static_cast<float>(weight), plane);
}

}  // namespace pretilt
