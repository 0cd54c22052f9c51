#include "observe/rays/samples.hpp"

#include <cmath>
#include <limits>

#include "observe/kernels.hpp"
#include "support/base/angles.hpp"

namespace pretilt {
namespace {

// Lagrange's polynomial through the taps in `used`.
AxisWeights lagrange(Index first, const std::array<double, kGasTaps>& taps, Range used, double at) {
  AxisWeights result{first, 1};
  for (Index m = used.begin; m < used.end; ++m) {
    double weight = 1;
    for (Index other = used.begin; other < used.end; ++other) {
      if (other != m) weight *= (at - taps[other]) / (taps[m] - taps[other]);
    }
    result.weights[m] = static_cast<float>(weight);
  }
  return result;
}

AxisWeights gas_weights(double shift) {
  return lagrange(round_down(shift) - 1, {-1, 0, 1, 2}, {0, kGasTaps}, shift - std::floor(shift));
}

// The outer halves of the end layers extrapolate linearly.
AxisWeights gas_weights(const Grid& grid, double z, Index layer) {
  const Index below = z < grid.centres[layer] ? layer - 1 : layer;
  const Index first = std::clamp<Index>(below, 0, std::max<Index>(grid.nz - 2, 0)) - 1;
  const Range taps = first == below - 1 ? Range{0, kGasTaps} : Range{1, 3};
  std::array<double, kGasTaps> heights{};
  for (Index m = 0; m < kGasTaps; ++m)
    heights[m] = grid.centres[std::clamp<Index>(first + m, 0, grid.nz - 1)];
  return lagrange(first, heights, taps.within({-first, grid.nz - first}), z);
}

// Whole periods are taken out at the bottom of the box, so that the samples of a layer stay
// together. Toward vacuum, all shifts that take every ray well out of the box are alike.
Shift shift_from_pixel(const Grid& grid, const View& view, double z) {
  const auto along = [&](double slope, double spacing, RepeatedAxis axis) {
    const auto cells_to = [&](double height) {
      return (height - view.height) / view.direction.mu * slope / spacing;
    };
    if (axis.side == Side::kVacuum) {
      const auto outside = static_cast<double>(axis.cells + kMaxTaps);
      return std::clamp(snapped(cells_to(z)), -outside, outside);
    }
    const auto cells = static_cast<double>(axis.period());
    const double shift = snapped(cells_to(z) - cells * std::trunc(cells_to(grid.faces[0]) / cells));
    return axis.cells == 1 ? 0 : std::clamp(shift, -1e17, 1e17);
  };
  return {along(view.direction.x, grid.dx, grid.along_x()),
          along(view.direction.y, grid.dy, grid.along_y())};
}

RaySample sample_at(const Grid& grid, const View& view, Sampled sampled, Index layer, double z) {
  const bool is_gas = sampled == Sampled::kGas;
  const Shift shift = shift_from_pixel(grid, view, z);
  RaySample sample{
      layer,
      shift,
      is_gas ? gas_weights(shift.x) : node_weights(shift.x, cell_at(shift.x, view.direction.x)),
      is_gas ? gas_weights(shift.y) : node_weights(shift.y, cell_at(shift.y, view.direction.y)),
      is_gas ? gas_weights(grid, z, layer) : node_weights(grid, z, layer),
      {},
      {}};
  // A ray on a cell's centre reads only that cell. A band's loops use this only if it holds along
  // both axes.
  const Index taps = is_gas ? kGasTaps : kNodeTaps;
  const bool centred_x = shift.x == std::floor(shift.x);
  const bool centred_y = shift.y == std::floor(shift.y);
  const auto cells = [&](const AxisWeights& axis, bool is_centred) {
    return is_centred ? Range{axis.first + axis.own, axis.first + axis.own + 1}
                      : Range{axis.first, axis.first + taps};
  };
  sample.cells = {cells(sample.x, centred_x && (is_gas || centred_y)),
                  cells(sample.y, centred_y && (is_gas || centred_x))};
  const Range stored = grid.layers().widened(is_gas ? 0 : 1);
  for (Index m = 0; m < kMaxTaps; ++m)
    sample.tap_layers[m] =
        std::clamp(sample.z.first + std::min(m, taps - 1), stored.begin, stored.end - 1);
  return sample;
}

}  // namespace

// Samples avoid the faces between layers, so that a jump there falls in the middle of a segment.
RaySamples::RaySamples(const Grid& grid, const Accuracy& accuracy, const View& view, Range crossed,
                       Sampled sampled) {
  double previous = 0;
  const auto add = [&](Index layer, double z) {
    if (!points.empty())
      lengths.push_back(static_cast<float>((previous - z) / view.direction.mu / grid.unit()));
    points.push_back(sample_at(grid, view, sampled, layer, z));
    heights.push_back(static_cast<float>(z));
    previous = z;
  };
  add(crossed.end - 1, grid.faces[crossed.end]);
  for (Index k = crossed.end - 1; k >= crossed.begin; --k) {
    const int in_layer = sampled == Sampled::kGas ? accuracy.samples(grid, view.direction, k)
                                                  : accuracy.steps(grid, view.direction, k);
    for (int i = 0; i < in_layer; ++i)
      add(k, grid.faces[k + 1] - grid.thickness(k) * (i + 0.5) / in_layer);
  }
  add(crossed.begin, grid.faces[crossed.begin]);

  layers = {points.back().tap_layers.front(), points.front().tap_layers.back() + 1};
  constexpr Range kNone{std::numeric_limits<Index>::max(), std::numeric_limits<Index>::min()};
  cells.assign(layers.size(), {kNone, kNone});
  for (const RaySample& point : points) {
    // Six taps make so many loads that these should not straddle cache lines.
    const Index unit = sampled == Sampled::kBand ? kPack : 1;
    const auto [begin, end] = point.cells.x;
    const Range x{begin - wrap(begin, unit), end + wrap(1 - end, unit)};
    for (const Index layer : point.tap_layers) {
      Columns& columns = cells[layer - layers.begin];
      columns = {hull(columns.x, x), hull(columns.y, point.cells.y)};
    }
  }
}

}  // namespace pretilt
