// The heights at which rays of one direction meet the medium.
#pragma once

#include <functional>
#include <optional>

#include "base/angles.hpp"
#include "kernels/ray_kernels.hpp"

namespace pretilt {

enum class Role {
  kBelowFloor,  // a sample one slab below the first, for the gradient
  kFloor,       // the lower face of the lowest layer that rays cross
  kEntry,       // the first slab, sampled for the lower boundary
  kSmooth,      // a slab or step whose logs are interpolated cubically
  kRough,       // one whose extinction and emission are interpolated linearly
  kThin,        // the same, where every cell is optically thin
  kClear,       // a layer so thin that light crosses it unchanged
  kCeiling,     // the upper face of the box
  kPixel        // where a line of sight crosses the centre of its pixel's column
};

// How far the rays are from the centres of their own columns, in cells.
struct Shift {
  double x = 0;
  double y = 0;
};

struct Stop {
  Role role;
  Index layer;
  double z;         // cm
  bool takes_logs;  // it samples the logs, and not extinction and emission
  Slab slab{};
  bool follows_thin = false;
  bool ends_thin = false;       // it is the highest of a run of thin slabs
  float smooth_path_below = 0;  // 0 unless it follows a smooth slab
  double z_before = 0;          // where a line of sight's step starts and ends, cm
  double z_after = 0;

  // The rest follows from those.
  Shift shift{};
  Index whole_x = 0, whole_y = 0;  // the shift, rounded down
  LayerBlend blend{};
  Stencil linear{}, cubic{};
  Stencil spread{};  // shares what a ray gained among the cells

  // For heating only.
  Index first_array = 0;               // of what it keeps, among a bundle's arrays
  float weight = 0;                    // of what it deposits
  Index ahead_up = 0, ahead_down = 0;  // Footprint::ahead, on each way

  bool is_slab() const {
    return role == Role::kSmooth || role == Role::kRough || role == Role::kThin;
  }
  // It lies on the top or the bottom of the box.
  bool deposits_on_map() const { return role == Role::kCeiling || layer < 0; }
};

// A family of parallel rays, one for each column.
struct Line {
  Direction direction;
  double height;  // cm
  Shift shift;    // at that height
  int rays_per_side = 1;
};

// The stops in this level's layers, from the bottom up.
struct Route {
  std::vector<Stop> stops;
  std::optional<Shift> below, above;  // at the nearest stops of other levels
  double weight = 0;                  // in the quadrature
  double mu = 1;

  Range stops_in(Index layer) const;
  bool reaches_ceiling(Range leg) const { return stops[leg.end - 1].role == Role::kCeiling; }
  // A bundle's arrays have pushed the route out of the cache since the last one passed.
  [[gnu::always_inline]] void prefetch_stop(Index index) const {
    if (index < 0 || index >= std::ssize(stops)) return;
    const char* const bytes = reinterpret_cast<const char*>(&stops[index]);
    for (std::size_t i = 0; i < sizeof(Stop); i += 64) prefetch(bytes + i);
  }
};

class RouteMaker {
 public:
  using AddLayer = std::function<void(Index layer, std::vector<Stop>& stops)>;

  RouteMaker(const Grid& grid, Range window_layers, int taps);

  // Rays cross the layers in `all`, and this level has `mine`. add_layer appends a layer's stops.
  Route make(const Line& line, Range all, Range mine, const AddLayer& add_layer) const;

 private:
  Shift shift_at(const Line& line, double z) const;
  void complete(const Line& line, Stop& stop) const;

  const Grid& grid_;
  LayerBlender blender_;
  Spline spline_;
};

// How many cells a ray passes sideways, along its faster axis, in one layer.
double cells_crossed(const Grid& grid, const Direction& direction, Index layer);

}  // namespace pretilt
