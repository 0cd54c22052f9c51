#pragma once

#include <cmath>

#include "parallel/domain/halo.hpp"
#include "parallel/domain/strips.hpp"
#include "parallel/domain/tiling.hpp"

namespace pretilt {

// This rank's subdomain, its tiles of rays, and its halo exchange.
class Domain {
 public:
  Domain(const Grid& grid, Communicator& comm, RankLayout layout);

  // Sizes the message buffers. Not collective.
  void reserve_messages();
  // The most cells that this rank sends and receives when the layers of one field migrate.
  Index max_migrating_cells() const;

  // The heating may take over any layers if the z groups have few, and otherwise only nearby ones.
  MigrationLimits heating_migration() const;
  // The layers, with those that interpolation in them reads. Ghost layers may be among them.
  Range layers_around(Range layers, Index radius) const;
  std::vector<Range> layers_around(std::vector<Range> layers_by_z_group, Index radius) const;
  // The subdomain, with its halo along all three axes.
  const Box& with_halo() const { return with_halo_; }
  // The layout of a field that holds only the layers `kept`, which other z groups may own.
  LayerSlots slots_for(Range kept, int max_threads) const;
  // The subdomain's layers, as many at a time as any such field has room for.
  std::vector<Range> own_chunks(int max_threads) const;
  Box with_halo(const LayerSlots& slots) const { return {with_halo_.x, with_halo_.y, slots.all()}; }
  // Allocates such a field for any layers that this z group may solve, and for their neighbours.
  void reserve_solved_layers(Planes& field, int max_threads) const;
  // The subdomain's columns with their halo, for a map that is stored as this layer.
  Box map_with_halo(Index layer) const { return {with_halo_.x, with_halo_.y, {layer, layer + 1}}; }

  // Each rank's columns in three widths, on the given layers of each z group.
  RankBoxes owned_columns(std::vector<Range> layers) const;
  RankBoxes stencil_halo(std::vector<Range> layers) const;
  // No ray is further than the drifts from its own column, in cells.
  RankBoxes ray_footprint(std::vector<Range> layers, double drift_x = HUGE_VAL,
                          double drift_y = HUGE_VAL) const;
  std::vector<Range> in_every_z_group(Index layer) const {
    return {static_cast<std::size_t>(split.z.count()), {layer, layer + 1}};
  }

  const Grid& grid;
  Communicator& comm;
  const Decomposition split;
  const Tiling tiling;
  Halo halo;

 private:
  Index max_stored_layers() const;

  Index max_group_layers_;
  Box with_halo_;
};

}  // namespace pretilt
