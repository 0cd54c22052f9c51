// How rays are grouped into tiles, and which rank holds a tile at each height.
//
// Every rank starts with the same number of tiles. As a tile's rays drift across the box, it passes
// to the rank that would own its centre in an even decomposition. All ranks pass the same tile at
// the same height, so each always has the same amount of work.
//
// That holds at any side: a tile that leaves the last rank goes to the first. If the side is a
// mirror, the tile is then in the mirror image of the box. So a rank holds two windows, one on its
// own cells and one on those that lie a box's width further on, in the image.
#pragma once

#include "parallel/domain/decomposition.hpp"
#include "support/grid/planes.hpp"
#include "support/grid/spline.hpp"

namespace pretilt {

constexpr Index kMaxTileWidth = 64;
constexpr Index kMaxTileRows = 32;
constexpr Index kMaxTileRays = 1024;

class AxisTiling {
 public:
  // Tiles have at most `max_rays` rays, and are padded to a multiple of `alignment`.
  AxisTiling(const AxisSplit& split, Index max_rays, Index alignment, Index stride);

  Index tiles_per_rank() const { return per_rank_; }
  Index padded_size() const { return padded_size_; }

  // By how many ranks this tile has moved once it is `shift` cells from where it started.
  Index ranks_moved(Index tile, double shift) const {
    const double centre = (static_cast<double>(tile) + 0.5) * ranks_per_tile_;
    return round_down(centre + shift * ranks_per_cell_);
  }
  // The rays of the tile that this rank then holds, numbered by the cells where they started.
  Range rays(Index tile, Index ranks_moved) const;

  // What must be added to that tile's cells to find them in memory.
  Index image_offset(Index tile, Index ranks_moved) const;

  // A subdomain's cells with a halo, for differences between neighbours.
  Range stencil_halo(Index part) const;
  // The cells that a subdomain's tiles can touch, if no ray is more than `drift` cells from its own
  // column.
  Windows ray_footprint(Index part, double drift) const;
  // The indices that this rank has memory for.
  Range stored() const { return stored_; }
  // The place of a cell in that memory.
  Index offset_of(Index cell) const { return wrapped(cell - stored_.begin); }
  // From an offset on, the offsets of a tile's cells, times the stride between cells.
  const Index* offsets_from(Index offset) const { return &offsets_[offset]; }

 private:
  Index wrapped(Index offset) const { return wraps_ ? wrap(offset, axis_.period()) : offset; }
  Index tile_number(Index tile, Index ranks_moved) const {
    return (split_.mine - ranks_moved) * per_rank_ + tile;
  }
  Range unwrapped_footprint(Index part) const;
  Range first_window(Index part) const;
  // From the first window to the second, in memory.
  Index window_pitch(Index part) const { return round_up(first_window(part).size(), alignment_); }
  bool has_second_window() const { return axis_.side == Side::kMirror && !wraps_; }

  const AxisSplit& split_;
  RepeatedAxis axis_;
  Index alignment_;
  double ranks_per_cell_;  // 0 unless the axis is split
  double ranks_per_tile_ = 0;
  Index per_rank_;
  Index size_, padded_size_;
  bool wraps_ = false;  // the memory holds a whole period
  Range stored_;
  std::vector<Index> offsets_;
};

struct Tiling {
  explicit Tiling(const Decomposition& split);

  Index tiles_per_rank() const { return x.tiles_per_rank() * y.tiles_per_rank(); }
  Index max_rays() const { return x.padded_size() * y.padded_size(); }

  AxisTiling x, y;
};

}  // namespace pretilt
