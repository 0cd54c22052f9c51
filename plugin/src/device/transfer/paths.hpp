// The paths of all rays: where they cross the layers, which of those places a band samples, and
// how that work is cut up.
#pragma once

#include "device/domain/messenger.hpp"
#include "scheme/plan/heating_plan.hpp"

namespace pretilt::device {

// The parallel rays that start at one place in their columns.
struct Path {
  RayDirection ray;  // its weight is that of this path alone
  Shift start;
  Reversed images;  // along which axes its ranks hold the rays of the mirrored direction too

  // For each layer: its lower face, the centres of its slabs, its middle, and its upper face.
  std::vector<Crossing> crossings{};
  std::vector<Index> first_in_layer{};
  Uploaded crossings_on_device{}, planes_on_device{};
  const Crossing* first_on_device = nullptr;
};

// The planes of a path for one band, in all z groups.
struct PathPlan {
  struct Section {
    Range planes;
    RayFrame frame;
    // The planes of a run of sections are kept together. A rank that has several runs solves all
    // but its last twice, which bounds its memory.
    Index first_kept;
  };

  std::vector<PathPlane> planes;
  std::vector<Section> sections;
  SlabStencil on_bottom{}, on_top{};
};

class Paths {
 public:
  explicit Paths(const Window& window) : window_(window), grid_(window.domain.grid) {}

  // Not collective. Does nothing unless the directions or the accuracy have changed.
  void set_geometry(const TransferSettings& settings);
  std::span<Path> all() { return paths_; }

  // The most planes that a path can have in these layers, and in one run of sections.
  Index max_planes(Range layers) const;
  static Index max_kept_planes(Index layers, int arrays_per_plane);
  PathPlan plan(const Path& path, const HeatingPlan& heating, int arrays_per_plane) const;

 private:
  Shift shift_at(const Path& path, double z) const;
  void find_crossings(Path& path) const;
  SlabStencil on_face(const Path& path, const Crossing& slab, double z) const;
  void add_plane(const Path& path, PathPlane plane, PathPlan& plan) const;
  void cut_into_sections(const Path& path, const std::vector<Index>& z_groups, int arrays_per_plane,
                         PathPlan& plan) const;

  const Window& window_;
  const Grid& grid_;
  std::vector<double> made_for_;
  Accuracy accuracy_{};
  std::vector<Path> paths_;
};

}  // namespace pretilt::device
