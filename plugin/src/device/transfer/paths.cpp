#include "device/transfer/paths.hpp"

#include <cmath>

namespace pretilt::device {
namespace {

// The floats that a sweep keeps for each cell. A path of the default accuracy needs 10 in a layer
// that has both kinds of slab, and none in one that diffuses.
constexpr Index kKeptFloats = 7;

SlabStencil stencil_of(const AxisWeights& x, const AxisWeights& y, const AxisWeights& z) {
  SlabStencil stencil{};
  for (int m = 0; m < kSlabTaps; ++m)
    std::tie(stencil.x[m], stencil.y[m], stencil.z[m]) =
        std::tie(x.weights[m], y.weights[m], z.weights[m]);
  return stencil;
}

}  // namespace

Shift Paths::shift_at(const Path& path, double z) const {
  const Direction direction = path.ray.direction();
  const double run = (z - grid_.faces.front()) / direction.mu;
  return {snapped(path.start.x + run * direction.x / grid_.dx),
          snapped(path.start.y + run * direction.y / grid_.dy)};
}

void Paths::find_crossings(Path& path) const {
  const Direction direction = path.ray.direction();
  const auto slab_height = [&](Index k) {
    return grid_.thickness(k) / accuracy_.slabs(grid_, direction, k);
  };
  for (Index k = 0; k < grid_.nz; ++k) {
    const auto add = [&](double z, double rise = 0, double rise_below = 1) {
      const Shift shift = shift_at(path, z);
      const Index x = cell_at(shift.x, direction.x);
      const Index y = cell_at(shift.y, direction.y);
      path.crossings.push_back({static_cast<int>(wrap(x, grid_.along_x().period())),
                                static_cast<int>(wrap(y, grid_.along_y().period())),
                                static_cast<int>(k),
                                static_cast<float>(rise / direction.mu / grid_.unit()),
                                rise > 0 ? slab_spacing(rise_below, rise) : 0,
                                stencil_of(slab_weights(shift.x, x), slab_weights(shift.y, y),
                                           slab_weights(grid_, z, k)),
                                static_cast<float>(shift.x - static_cast<double>(x)),
                                static_cast<float>(shift.y - static_cast<double>(y)), x, y});
    };
    path.first_in_layer.push_back(std::ssize(path.crossings));
    add(grid_.faces[k]);
    const double height = slab_height(k);
    for (int i = 0; i < accuracy_.slabs(grid_, direction, k); ++i)
      add(grid_.faces[k] + (i + 0.5) * height, height,
          i > 0 || k == 0 ? height : slab_height(k - 1));
    add(grid_.faces[k] + grid_.thickness(k) / 2, grid_.thickness(k));
    add(grid_.faces[k + 1]);
  }
  path.first_in_layer.push_back(std::ssize(path.crossings));
}

void Paths::set_geometry(const TransferSettings& settings) {
  const std::vector<RayDirection> directions =
      ray_directions(settings, grid_.sides, !settings.beam.flux.empty());
  std::vector made_for{static_cast<double>(settings.accuracy)};
  for (const RayDirection& ray : directions)
    made_for.insert(made_for.end(), {ray.mu, ray.phi, ray.is_beam ? -ray.weight : ray.weight});
  if (made_for == made_for_) return;
  made_for_.clear();
  accuracy_ = Accuracy::of(settings.accuracy, grid_);
  std::size_t count = 0;
  for (RayDirection ray : directions) {
    const Direction direction = ray.direction();
    const Reversed images{window_.x.holds_images() && direction.x != 0,
                          window_.y.holds_images() && direction.y != 0};
    if ((images.x && direction.x < 0) || (images.y && direction.y < 0)) continue;
    ray.weight /= accuracy_.rays;
    for (int place = 0; place < accuracy_.rays; ++place, ++count) {
      // The paths keep their memory on the device, since some hosts turn the quadrature at every
      // step.
      if (count == paths_.size()) paths_.emplace_back();
      Path& path = paths_[count];
      std::tie(path.ray, path.start, path.images) =
          std::tuple(ray, accuracy_.start(direction, place), images);
      path.crossings.clear();
      path.first_in_layer.clear();
      find_crossings(path);
      path.first_on_device = path.crossings_on_device.of(window_.stream, path.crossings);
    }
  }
  paths_.resize(count);
  for (Path& path : paths_)
    path.planes_on_device.reserve(window_.stream,
                                  max_planes(grid_.layers()) * Index{sizeof(PathPlane)});
  made_for_ = std::move(made_for);
}

// A side may come before any other plane.
Index Paths::max_planes(Range layers) const {
  Index most = 0;
  for (const Path& path : paths_)
    most = std::max(most, path.first_in_layer[layers.end] - path.first_in_layer[layers.begin]);
  return most * (grid_.sides.any(Side::kVacuum) ? 2 : 1);
}

Index Paths::max_kept_planes(Index layers, int arrays_per_plane) {
  constexpr Index kFewest = 16;
  return std::max(kKeptFloats * layers / arrays_per_plane, kFewest);
}

SlabStencil Paths::on_face(const Path& path, const Crossing& slab, double z) const {
  const Shift shift = shift_at(path, z);
  return stencil_of(slab_weights(shift.x, slab.whole_x), slab_weights(shift.y, slab.whole_y),
                    slab_weights(grid_, z, slab.layer));
}

void Paths::add_plane(const Path& path, PathPlane plane, PathPlan& plan) const {
  const Crossing& at = path.crossings[plane.crossing];
  if (!plan.planes.empty()) {
    const Crossing& before = path.crossings[plan.planes.back().crossing];
    if ((grid_.sides.x == Side::kVacuum && at.whole_x != before.whole_x) ||
        (grid_.sides.y == Side::kVacuum && at.whole_y != before.whole_y))
      plan.planes.push_back({plane.crossing, SamplePlane::kSide, 0});
  }
  plan.planes.push_back(plane);
  if (plane.is(SamplePlane::kFirstSlab)) plan.on_bottom = on_face(path, at, grid_.faces[at.layer]);
  if (plane.is(SamplePlane::kLastSlab)) plan.on_top = on_face(path, at, grid_.faces[at.layer + 1]);
}

// A section ends with its z group, when its rays have drifted across the halo, or when its run is
// full.
void Paths::cut_into_sections(const Path& path, const std::vector<Index>& z_groups,
                              int arrays_per_plane, PathPlan& plan) const {
  const auto fits = [](const AxisWindow& axis, Range cells) {
    return !axis.is_split() || cells.size() <= 2 * axis.max_drift() + 1;
  };
  const auto centre = [](const AxisWindow& axis, Range cells) {
    return axis.is_split() ? wrap(cells.begin + cells.size() / 2, axis.split().repeated().period())
                           : 0;
  };
  Range along_x;
  Range along_y;
  for (Index n = 0; n < std::ssize(plan.planes); ++n) {
    const Crossing& at = path.crossings[plan.planes[n].crossing];
    const Range x{at.whole_x, at.whole_x + 1};
    const Range y{at.whole_y, at.whole_y + 1};
    const Index most =
        max_kept_planes(window_.domain.split.z.parts[z_groups[n]].size(), arrays_per_plane);
    const bool begins_run =
        n == 0 || z_groups[n] != z_groups[n - 1] || n - plan.sections.back().first_kept == most;
    if (begins_run || !fits(window_.x, hull(along_x, x)) || !fits(window_.y, hull(along_y, y))) {
      plan.sections.push_back({{n, n}, {}, begins_run ? n : plan.sections.back().first_kept});
      std::tie(along_x, along_y) = std::tie(x, y);
    }
    std::tie(along_x, along_y) = std::pair(hull(along_x, x), hull(along_y, y));
    ++plan.sections.back().planes.end;
    plan.sections.back().frame = {z_groups[n], centre(window_.x, along_x),
                                  centre(window_.y, along_y)};
  }
}

PathPlan Paths::plan(const Path& path, const HeatingPlan& heating, int arrays_per_plane) const {
  PathPlan plan;
  std::vector<Index> z_groups;  // by plane
  std::vector<SamplePlane> in_layer;
  for (Index k = heating.ray_layers().begin; k < heating.ray_layers().end; ++k) {
    in_layer.clear();
    heating.add_planes(path.ray, k, in_layer);
    const Range places{path.first_in_layer[k], path.first_in_layer[k + 1]};
    for (Index slab = places.begin; const SamplePlane& plane : in_layer) {
      const Index crossing = plane.samples_medium()               ? ++slab
                             : plane.kind == SamplePlane::kBottom ? places.begin
                             : plane.kind == SamplePlane::kTop    ? std::ssize(path.crossings) - 1
                             : plane.kind == SamplePlane::kDiffusionInterface ? places.end - 1
                                                                              : places.end - 2;
      add_plane(path,
                {static_cast<std::uint32_t>(crossing), static_cast<std::uint32_t>(plane.kind),
                 plane.is_mixed ? 1U : 0U},
                plan);
    }
    z_groups.resize(plan.planes.size(), window_.domain.split.z.part_with(k));
  }
  cut_into_sections(path, z_groups, arrays_per_plane, plan);
  return plan;
}

}  // namespace pretilt::device
