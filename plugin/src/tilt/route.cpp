#include "tilt/route.hpp"

#include <cmath>

namespace pretilt {
namespace {

// The integral from 0 to t of the kernel of four-point cubic interpolation.
double cubic_kernel_integral(double t) {
  const double a = std::min(std::abs(t), 2.0);
  const double inner = a * (1 + a * (-1.0 / 4 + a * (-1.0 / 3 + a / 8)));
  const double outer = 1.0 / 6 + a * (1 + a * (-11.0 / 12 + a * (1.0 / 3 - a / 24)));
  return std::copysign(a <= 1 ? inner : outer, t);
}

// With several rays across a cell, the cell takes the mean of the cubic through their values.
Weights cell_means(double fraction, int rays_per_side) {
  Weights weights{};
  for (int m = 0; m < 4; ++m) {
    const double distance = m - 1 - fraction;
    weights[m] = static_cast<float>(cubic_kernel_integral(rays_per_side * (distance + 0.5)) -
                                    cubic_kernel_integral(rays_per_side * (distance - 0.5)));
  }
  return weights;
}

Weights linear_weights(double fraction) {
  return {static_cast<float>(1 - fraction), static_cast<float>(fraction)};
}

}  // namespace

Range Route::stops_in(Index layer) const {
  const auto first_from = [&](Index k) {
    return std::partition_point(stops.begin(), stops.end(),
                                [&](const Stop& stop) { return stop.layer < k; }) -
           stops.begin();
  };
  return {first_from(layer), first_from(layer + 1)};
}

RouteMaker::RouteMaker(const Grid& grid, Range window_layers, int taps)
    : grid_(grid), blender_(grid, window_layers, taps), spline_(Spline::uniform(taps)) {}

Shift RouteMaker::shift_at(const Line& line, double z) const {
  const double run = (z - line.height) / line.direction.mu;
  const auto along = [](double shift, Index period) {
    return std::fmod(snapped(shift), static_cast<double>(period));
  };
  return {along(line.shift.x + run * line.direction.x / grid_.dx, grid_.nx),
          along(line.shift.y + run * line.direction.y / grid_.dy, grid_.ny)};
}

void RouteMaker::complete(const Line& line, Stop& stop) const {
  stop.shift = shift_at(line, stop.z);
  stop.whole_x = round_down(stop.shift.x);
  stop.whole_y = round_down(stop.shift.y);
  const double x = stop.shift.x - static_cast<double>(stop.whole_x);
  const double y = stop.shift.y - static_cast<double>(stop.whole_y);
  stop.linear = {2, linear_weights(x), linear_weights(y)};
  stop.blend = stop.takes_logs ? blender_.at(stop.z) : LayerBlend{stop.layer};
  if (stop.role == Role::kThin || stop.role == Role::kRough || stop.role == Role::kClear) {
    stop.spread = stop.linear;
    return;
  }
  stop.cubic = {spline_.taps(), spline_.weights(x), spline_.weights(y)};
  stop.spread = line.rays_per_side == 1 ? stop.cubic
                                        : Stencil{4, cell_means(x, line.rays_per_side),
                                                  cell_means(y, line.rays_per_side)};
}

Route RouteMaker::make(const Line& line, Range all, Range mine, const AddLayer& add_layer) const {
  Route route;
  route.mu = line.direction.mu;
  std::vector<Stop> neighbours;
  if (mine.begin > all.begin) {
    add_layer(mine.begin - 1, neighbours);
    route.below = shift_at(line, neighbours.back().z);
  }
  if (mine.end < all.end) {
    neighbours.clear();
    add_layer(mine.end, neighbours);
    route.above = shift_at(line, neighbours.front().z);
  }
  route.stops.reserve(2 * mine.size() + 4);
  for (Index k = mine.begin; k < mine.end; ++k) add_layer(k, route.stops);
  for (Stop& stop : route.stops) complete(line, stop);
  return route;
}

double cells_crossed(const Grid& grid, const Direction& direction, Index layer) {
  return grid.thickness(layer) / direction.mu *
         std::max(std::abs(direction.x) / grid.dx, std::abs(direction.y) / grid.dy);
}

}  // namespace pretilt
