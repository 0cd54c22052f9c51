#pragma once

#include <memory>

#include "cpu/rays/ray_path.hpp"
#include "parallel/domain/message.hpp"

namespace pretilt {

// One tile's worth of values, on the stack.
struct alignas(64) TileValues : std::array<float, kMaxTileRays> {};

// A rectangle of neighbouring parallel rays on its way along a path.
class Tile {
 public:
  static constexpr Index kStateArrays = 4;

  explicit Tile(const CpuDomain& domain) : domain_(&domain) {}

  void reserve(Index kept_arrays);
  void start(std::shared_ptr<const RayPath> path, Index number);

  const RayPath& path() const { return *path_; }
  // Runs of planes. At the end of each, the tile passes to another rank of this z group.
  const std::vector<Range>& sections() const { return sections_; }
  // The rank, in `z_group`, that is as far from this one as the tile moves between two shifts.
  Index peer(Shift from, Shift to, Index z_group) const;

  // The rays that this rank holds in a plane, padding included.
  Index rays(const PathPlane& plane) const;
  SlabSampling sampling(const PathPlane& plane, SlabArrays result) const;
  AveragedSlab averaged_slab(const PathPlane& plane) const;
  // The cells that hold the rays, among the values of one layer. Those below are prefetched.
  RayCells cells(const PathPlane& plane, double weight, float* values) const;
  // These two interpolate linearly, for values on a face between layers.
  void read_face(const PathPlane& plane, const Planes& map, float* rays) const;
  void deposit_on_face(const PathPlane& plane, double weight, const float* rays,
                       float* values) const;

  // Calls visit(index in the tile's arrays) once for each ray that passes this side.
  void for_each_leaving(const PathPlane& side, const std::function<void(Index)>& visit) const;
  bool passes(const PathPlane& side) const;

  // What travels with the tile, and what stays on this rank.
  float* state(Index array) const { return travelling.contents.data() + array * array_size(); }
  float* kept(Index array) const { return kept_.data() + array * array_size(); }
  Index array_size() const { return domain_->tiling.max_rays(); }

  // The floats in a buffer of so many arrays.
  static Index floats(const CpuDomain& domain, Index arrays) {
    return arrays * domain.tiling.max_rays();
  }

  Message travelling;

 private:
  // Which rays this rank holds from a plane on.
  struct Place {
    const PathPlane* from;
    Index moved_x, moved_y;  // ranks
    Range columns, rows;
    Index image_x, image_y;  // see AxisTiling::image_offset
  };
  const Place& place_of(const PathPlane& plane) const;
  // Of so many taps, the first of which is x and y cells from where each ray started.
  Footprint footprint(const PathPlane& plane, Index x, Index y, int taps) const;
  const float* sqrt_ordinary_at(const PathPlane& plane) const {
    return plane.is_mixed ? path_->sqrt_ordinary->plane(plane.layer) : nullptr;
  }
  template <class Visit>
  void visit_corners(const PathPlane& plane, double weight, float* values,
                     const Visit& visit) const;

  const CpuDomain* domain_;
  std::shared_ptr<const RayPath> path_;
  Index tile_x_ = 0, tile_y_ = 0;
  std::vector<Range> sections_;
  std::vector<Place> places_;
  Buffer kept_;
};

}  // namespace pretilt
