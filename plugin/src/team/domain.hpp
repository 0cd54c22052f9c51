#pragma once

#include <functional>

#include "kernels/kernels.hpp"
#include "team/halo.hpp"
#include "team/tiling.hpp"

namespace pretilt {

// This rank's place in the box, and the means to work on it.
class Domain {
 public:
  // Collective.
  Domain(const Grid& grid, Team& team);

  // Sizes the message buffers. Not collective.
  void reserve_messages();

  // A level of ranks may solve up to this many layers of its neighbours', to even out the work.
  Index borrowed_layers() const { return borrowed_layers_; }
  // These layers, and those that interpolation in them reads. It may include ghost layers.
  Range layers_around(Range layers, Index radius) const;
  std::vector<Range> layers_around(std::vector<Range> layers_by_level, Index radius) const;
  // All the cells that this rank may ever work on.
  const Box& window() const { return window_; }
  // A field on them. The layers that might be borrowed take no memory until they are.
  Planes planes_on_window() const;
  // The window's columns, for a map that is held with this layer.
  Box map_window(Index layer) const { return {window_.x, window_.y, {layer, layer + 1}}; }

  // Each rank's columns in three widths, on the given layers of each level.
  Demand own_columns(std::vector<Range> layers) const;
  Demand neighbourhood(std::vector<Range> layers) const;
  Demand reach(std::vector<Range> layers) const;
  std::vector<Range> on_every_level(Index layer) const {
    return {static_cast<std::size_t>(split.z.count()), {layer, layer + 1}};
  }

  const Grid& grid;
  Team& team;
  const Decomposition split;
  const Tiling tiling;
  Halo halo;

  // These may change from call to call.
  int threads = 1;
  int most_threads = 1;  // on any rank
  const Kernels* kernels = nullptr;
  std::function<void(double)> report_progress = [](double) {};

 private:
  Demand demand(Range (AxisTiling::*columns)(Index) const, std::vector<Range> layers) const;
  Range window_layers(Index level) const;

  Index borrowed_layers_;
  Box window_;
};

}  // namespace pretilt
