#include "parallel/domain/domain.hpp"

namespace pretilt {
namespace {

// Both limits keep the traffic of migrating layers within a fixed multiple of a subdomain's
// surface.
constexpr Index kMaxNearbyLayers = 24;
constexpr Index kMaxLayersForFullMigration = 64;

// One thread takes a layer at a time, which stays in its cache. Several each need so many.
constexpr Index kChunkLayersPerThread = 4;

// The most layers that layers_around adds to the solved ones: their neighbours, or the layers from
// which a ghost layer is extrapolated.
constexpr Index kStencilLayers = 4;

template <class Of>
std::vector<Windows> for_all_parts(const AxisSplit& axis, const Of& windows_of) {
  std::vector<Windows> result(axis.count());
  for (Index part = 0; part < axis.count(); ++part) result[part] = windows_of(part);
  return result;
}

}  // namespace

Domain::Domain(const Grid& grid, Communicator& comm, RankLayout layout)
    : grid(grid),
      comm(comm),
      split(grid, std::move(layout)),
      tiling(split),
      halo(split, comm),
      max_group_layers_(std::ranges::max(split.z.parts, {}, &Range::size).size()),
      with_halo_{tiling.x.stored(), tiling.y.stored(),
                 layers_around(grid.subdomain.z, kFitTaps / 2)} {}

// No halo has more than three fields, or more cells than a migration.
void Domain::reserve_messages() { halo.reserve(3 * max_migrating_cells()); }

// Each layer is sent to one z group, except for those around the ends of the solved ranges.
Index Domain::max_migrating_cells() const {
  if (comm.size() == 1) return 0;
  const Index sent = grid.subdomain.z.size() + 2 * kNodeTaps * split.z.count();
  const Index received = std::max(with_halo_.z.size(), max_stored_layers());
  Index in_a_layer = 0;
  for (const Role role : {Role::kUser, Role::kOwner}) {
    // The subdomain's own columns travel too.
    Index cells = grid.subdomain.x.size() * grid.subdomain.y.size();
    for (const Piece& piece : halo.pieces(ray_footprint(split.z.parts), role))
      cells += piece.cells.x.size() * piece.cells.y.size();
    in_a_layer = std::max(in_a_layer, cells);
  }
  return in_a_layer * (sent + received);
}

MigrationLimits Domain::heating_migration() const {
  const Index thinnest = std::ranges::min(split.z.parts, {}, &Range::size).size();
  const Index nearby = std::min(kMaxNearbyLayers, thinnest * 3 / 4);
  return {max_group_layers_ <= kMaxLayersForFullMigration ? grid.nz : nearby,
          2 * max_group_layers_};
}

Index Domain::max_stored_layers() const {
  return std::min(heating_migration().max_layers + 2 + kStencilLayers, grid.nz + 2);
}

LayerSlots Domain::slots_for(Range kept, int max_threads) const {
  if (kept.empty()) kept = {};
  if (comm.size() == 1) return {kept};
  if (max_threads == 1) return {kept, 1};
  return {kept, std::min(kChunkLayersPerThread * max_threads, grid.subdomain.z.size())};
}

std::vector<Range> Domain::own_chunks(int max_threads) const {
  const Range own = grid.subdomain.z;
  const Index size = comm.size() == 1 ? own.size() : slots_for({}, max_threads).spare;
  std::vector<Range> chunks;
  for (Index first = own.begin; first < own.end; first += size)
    chunks.push_back(own.within({first, first + size}));
  return chunks;
}

void Domain::reserve_solved_layers(Planes& field, int max_threads) const {
  const Box largest = with_halo(slots_for({0, max_stored_layers()}, max_threads));
  field.allocate(largest, static_cast<double>(grid.subdomain.z.size()) /
                              static_cast<double>(largest.z.size()));
}

Range Domain::layers_around(Range layers, Index radius) const {
  if (layers.empty()) return {};
  Range around = layers.widened(radius);
  // Ghost layers are extrapolated from the four layers next to them.
  if (around.begin < 0) around.end = std::max<Index>(around.end, 4);
  if (around.end > grid.nz) around.begin = std::min(around.begin, grid.nz - 4);
  return around.within(grid.layers().widened(1));
}

std::vector<Range> Domain::layers_around(std::vector<Range> layers_by_z_group, Index radius) const {
  for (Range& layers : layers_by_z_group) layers = layers_around(layers, radius);
  return layers_by_z_group;
}

RankBoxes Domain::owned_columns(std::vector<Range> layers) const {
  const auto along = [](const AxisSplit& axis) {
    return for_all_parts(axis, [&](Index part) { return Windows{{axis.parts[part]}}; });
  };
  return {along(split.x), along(split.y), std::move(layers)};
}

RankBoxes Domain::stencil_halo(std::vector<Range> layers) const {
  const auto along = [](const AxisSplit& axis, const AxisTiling& tiles) {
    return for_all_parts(axis, [&](Index part) { return Windows{{tiles.stencil_halo(part)}}; });
  };
  return {along(split.x, tiling.x), along(split.y, tiling.y), std::move(layers)};
}

RankBoxes Domain::ray_footprint(std::vector<Range> layers, double drift_x, double drift_y) const {
  const auto along = [](const AxisSplit& axis, const AxisTiling& tiles, double drift) {
    return for_all_parts(axis, [&](Index part) { return tiles.ray_footprint(part, drift); });
  };
  return {along(split.x, tiling.x, drift_x), along(split.y, tiling.y, drift_y), std::move(layers)};
}

}  // namespace pretilt
