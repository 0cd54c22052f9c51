#include "observe/gas/sight_samples.hpp"

#include <limits>

namespace pretilt {
namespace {

// Lagrange's polynomial through the taps in `used`.
Tilt::Weights lagrange(const std::array<double, kLineTaps>& taps, Range used, double at) {
  Tilt::Weights weights{};
  for (Index m = used.begin; m < used.end; ++m) {
    double weight = 1;
    for (Index other = used.begin; other < used.end; ++other) {
      if (other != m) weight *= (at - taps[other]) / (taps[m] - taps[other]);
    }
    weights[m] = static_cast<float>(weight);
  }
  return weights;
}

SamplePoint point_at(const Grid& grid, const View& view, Index layer, double z) {
  SamplePoint point{};
  const double run = (z - view.height) / view.direction.mu;
  // Whole periods are taken out where the box ends, so that the points of a layer stay together.
  const auto sideways = [&](double slope, double spacing, Index period, Index& first) {
    const double to_floor = (grid.faces[0] - view.height) / view.direction.mu * slope / spacing;
    const auto cells = static_cast<double>(period);
    const double shift =
        period == 1 ? 0 : snapped(run * slope / spacing - cells * std::trunc(to_floor / cells));
    first = round_down(std::clamp(shift, -1e17, 1e17)) - 1;
    return lagrange({-1, 0, 1, 2}, {0, kLineTaps}, shift - std::floor(shift));
  };
  point.along_x = sideways(view.direction.x, grid.dx, grid.nx, point.x);
  point.along_y = sideways(view.direction.y, grid.dy, grid.ny, point.y);

  // The outer halves of the end layers continue the step to the next layer.
  const Index below = z < grid.centres[layer] ? layer - 1 : layer;
  const Index first = std::clamp<Index>(below, 0, std::max<Index>(grid.nz - 2, 0)) - 1;
  const Range taps = first == below - 1 ? Range{0, kLineTaps} : Range{1, 3};
  std::array<double, kLineTaps> heights{};
  for (Index m = 0; m < kLineTaps; ++m) {
    point.layers[m] = std::clamp<Index>(first + m, 0, grid.nz - 1);
    heights[m] = grid.centres[point.layers[m]];
  }
  point.along_z = lagrange(heights, taps.within({-first, grid.nz - first}), z);
  return point;
}

}  // namespace

// As the nodes of images do, points avoid the faces between layers.
SightSamples::SightSamples(const Grid& grid, const Accuracy& accuracy, const View& view,
                           Range crossed) {
  double before = 0;
  const auto add = [&](Index layer, double z) {
    if (!points_.empty()) {
      paths_.push_back(static_cast<float>((before - z) / view.direction.mu / grid.unit()));
    }
    points_.push_back(point_at(grid, view, layer, z));
    heights_.push_back(static_cast<float>(z));
    before = z;
  };
  add(crossed.end - 1, grid.faces[crossed.end]);
  for (Index k = crossed.end - 1; k >= crossed.begin; --k) {
    const int steps = accuracy.samples(grid, view.direction, k);
    for (int i = 0; i < steps; ++i)
      add(k, grid.faces[k + 1] - grid.thickness(k) * (i + 0.5) / steps);
  }
  add(crossed.begin, grid.faces[crossed.begin]);

  layers_ = {points_.back().layers.front(), points_.front().layers.back() + 1};
  constexpr Range kNone{std::numeric_limits<Index>::max(), std::numeric_limits<Index>::min()};
  first_taps_.assign(layers_.size(), {kNone, kNone});
  const auto include = [](Range& range, Index i) {
    range = {std::min(range.begin, i), std::max(range.end, i + 1)};
  };
  for (const SamplePoint& point : points_) {
    for (const Index layer : point.layers) {
      include(first_taps_[layer - layers_.begin].x, point.x);
      include(first_taps_[layer - layers_.begin].y, point.y);
    }
  }
}

}  // namespace pretilt
