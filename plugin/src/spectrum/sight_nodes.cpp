#include "spectrum/sight_nodes.hpp"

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

SightNode node_at(const Grid& grid, const View& view, Index layer, double z) {
  SightNode node{};
  const double run = (z - view.height) / view.direction.mu;
  // Whole periods are taken out where the box ends, so that the nodes of a layer stay together.
  const auto sideways = [&](double slope, double spacing, Index period, Index& first) {
    const double to_floor = (grid.faces[0] - view.height) / view.direction.mu * slope / spacing;
    const auto cells = static_cast<double>(period);
    const double shift =
        period == 1 ? 0 : snapped(run * slope / spacing - cells * std::trunc(to_floor / cells));
    first = round_down(std::clamp(shift, -1e17, 1e17)) - 1;
    return lagrange({-1, 0, 1, 2}, {0, kLineTaps}, shift - std::floor(shift));
  };
  node.along_x = sideways(view.direction.x, grid.dx, grid.nx, node.x);
  node.along_y = sideways(view.direction.y, grid.dy, grid.ny, node.y);

  // The outer halves of the end layers continue the step to the next layer.
  const Index below = z < grid.centres[layer] ? layer - 1 : layer;
  const Index first = std::clamp<Index>(below, 0, std::max<Index>(grid.nz - 2, 0)) - 1;
  const Range taps = first == below - 1 ? Range{0, kLineTaps} : Range{1, 3};
  std::array<double, kLineTaps> heights{};
  for (Index m = 0; m < kLineTaps; ++m) {
    node.layers[m] = std::clamp<Index>(first + m, 0, grid.nz - 1);
    heights[m] = grid.centres[node.layers[m]];
  }
  node.along_z = lagrange(heights, taps.within({-first, grid.nz - first}), z);
  return node;
}

}  // namespace

// As in images, nodes avoid the faces between layers.
SightNodes::SightNodes(const Grid& grid, const Accuracy& accuracy, const View& view,
                       Range crossed) {
  double before = 0;
  const auto add = [&](Index layer, double z) {
    if (!nodes_.empty()) {
      paths_.push_back(static_cast<float>((before - z) / view.direction.mu / grid.unit()));
    }
    nodes_.push_back(node_at(grid, view, layer, z));
    before = z;
  };
  add(crossed.end - 1, grid.faces[crossed.end]);
  for (Index k = crossed.end - 1; k >= crossed.begin; --k) {
    const int steps = accuracy.line_steps(grid, view.direction, k);
    for (int i = 0; i < steps; ++i)
      add(k, grid.faces[k + 1] - grid.thickness(k) * (i + 0.5) / steps);
  }
  add(crossed.begin, grid.faces[crossed.begin]);

  layers_ = {nodes_.back().layers.front(), nodes_.front().layers.back() + 1};
  constexpr Range kNone{std::numeric_limits<Index>::max(), std::numeric_limits<Index>::min()};
  first_taps_.assign(layers_.size(), {kNone, kNone});
  const auto include = [](Range& range, Index i) {
    range = {std::min(range.begin, i), std::max(range.end, i + 1)};
  };
  for (const SightNode& node : nodes_) {
    for (const Index layer : node.layers) {
      include(first_taps_[layer - layers_.begin].x, node.x);
      include(first_taps_[layer - layers_.begin].y, node.y);
    }
  }
}

}  // namespace pretilt
