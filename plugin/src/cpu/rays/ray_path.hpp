// The sample planes that all rays of one direction cross, with where each falls among the cells.
#pragma once

#include <functional>
#include <optional>

#include "cpu/cells/cell_averages.hpp"
#include "scheme/plan/accuracy.hpp"
#include "scheme/plan/sample_plane.hpp"

namespace pretilt {

// A family of parallel rays, one for each column. At the height z they are shifted by
// (z - height) (n_x, n_y) / mu from where they are at `height`.
struct RayFamily {
  Direction direction;
  double height;  // cm
  Shift shift;    // at that height
};

struct PathPlane : SamplePlane {
  Shift shift{};
  Index x = 0, y = 0;  // the cell that holds the ray of column (0, 0)
  // Floats to cells that the rays will meet soon, which a tile prefetches while it computes. They
  // are right unless they wrap around the box, which is good enough.
  Index cells_below = 0, cells_above = 0, taps_ahead = 0;
  float per_length = 0;  // mu / the layer's thickness, in 1 / Grid::unit()
  Roughness roughness = Roughness::kDiscontinuous;
  bool fetches_source = false;
  Index steps_x = 0, steps_y = 0;  // for a side: the cells that the rays have moved toward vacuum
  SlabStencil stencil{};           // only where the medium is sampled
};

// The planes in the layers that one z group solves, from the bottom up.
struct RayPath {
  using AddLayer = std::function<void(Index layer, std::vector<SamplePlane>& planes)>;

  // Rays cross the layers in `all`, and this z group has `mine`. add_layer appends a layer's
  // planes.
  RayPath(const Grid& grid, const LogPlanes& medium, const RayFamily& family, Range all, Range mine,
          const AddLayer& add_layer);

  // While a vector grows, its old and new memory hold up to three times its items.
  static Index max_bytes(Index planes) { return 3 * planes * Index{sizeof(PathPlane)}; }

  // The planes that deposit on a layer.
  Range planes_for(Index target) const;
  bool reaches_top(Range section) const {
    return planes[section.end - 1].kind == SamplePlane::kTop;
  }
  // A tile's arrays have pushed the path out of the cache since the last tile passed.
  [[gnu::always_inline]] void prefetch_planes(Range chosen) const {
    chosen = chosen.within({0, std::ssize(planes)});
    constexpr Index kBytes = sizeof(PathPlane);
    for (Index i = chosen.begin * kBytes; i < chosen.end * kBytes; i += 64)
      prefetch(reinterpret_cast<const char*>(planes.data()) + i);
  }

  const LogPlanes& medium;
  Direction direction;
  double weight = 0;  // in the quadrature
  bool is_beam = false;
  const CellAverages* averages = nullptr;
  const Planes* sqrt_ordinary = nullptr;
  std::vector<PathPlane> planes;
  // For the source function on the bottom and the top. Each is sampled within the cell that holds
  // the slab next to it.
  SlabStencil bottom{}, top{};
  std::optional<Shift> below, above;  // in the nearest planes of other z groups
};

}  // namespace pretilt
