#include "team/domain.hpp"

namespace pretilt {
namespace {

// A fixed depth keeps the traffic in proportion to a block's surface.
constexpr Index kMostBorrowedLayers = 24;

Index thinnest(const AxisSplit& axis) {
  return std::min_element(axis.parts.begin(), axis.parts.end(),
                          [](Range a, Range b) { return a.size() < b.size(); })
      ->size();
}

}  // namespace

Domain::Domain(const Grid& grid, Team& team)
    : grid(grid),
      team(team),
      split(grid, team),
      tiling(split),
      halo(split, team),
      borrowed_layers_(std::min(kMostBorrowedLayers, thinnest(split.z) * 3 / 4)),
      window_{tiling.x.window(), tiling.y.window(), window_layers(split.z.mine)} {}

void Domain::reserve_messages() {
  std::vector<Range> widest;
  for (Index level = 0; level < split.z.count(); ++level) widest.push_back(window_layers(level));
  halo.reserve(reach(widest), 2);
  for (const Index layer : {Index{0}, grid.nz - 1}) halo.reserve(reach(on_every_level(layer)), 2);
}

Planes Domain::planes_on_window() const {
  const Range usual = layers_around(grid.block.z, 1);
  return Planes(window_, static_cast<double>(usual.size()) / static_cast<double>(window_.z.size()));
}

Range Domain::layers_around(Range layers, Index radius) const {
  if (layers.empty()) return {};
  Range around = layers.widened(radius);
  // Ghost layers are extrapolated from the four layers next to them.
  if (around.begin < 0) around.end = std::max<Index>(around.end, 4);
  if (around.end > grid.nz) around.begin = std::min(around.begin, grid.nz - 4);
  return around.within(grid.layers().widened(1));
}

std::vector<Range> Domain::layers_around(std::vector<Range> layers_by_level, Index radius) const {
  for (Range& layers : layers_by_level) layers = layers_around(layers, radius);
  return layers_by_level;
}

Range Domain::window_layers(Index level) const {
  return layers_around(split.z.parts[level], borrowed_layers_ + kMostTaps / 2);
}

Demand Domain::own_columns(std::vector<Range> layers) const {
  return {split.x.parts, split.y.parts, std::move(layers)};
}

Demand Domain::demand(Range (AxisTiling::*columns)(Index) const, std::vector<Range> layers) const {
  Demand result = own_columns(std::move(layers));
  for (Index part = 0; part < split.x.count(); ++part) result.x[part] = (tiling.x.*columns)(part);
  for (Index part = 0; part < split.y.count(); ++part) result.y[part] = (tiling.y.*columns)(part);
  return result;
}

Demand Domain::neighbourhood(std::vector<Range> layers) const {
  return demand(&AxisTiling::neighbourhood, std::move(layers));
}

Demand Domain::reach(std::vector<Range> layers) const {
  return demand(&AxisTiling::reach, std::move(layers));
}

}  // namespace pretilt
