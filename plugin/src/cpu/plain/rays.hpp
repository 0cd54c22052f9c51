// Where straight rays meet the cells.
#pragma once

#include <set>

#include "cpu/plain/atmosphere.hpp"
#include "scheme/plan/accuracy.hpp"

namespace pretilt::plain {

// Where the ray of column (0, 0) meets a height.
struct Crossing {
  double z;  // cm
  Shift shift;
  Index x, y, layer;  // the cell that holds it
  Point point;
  double length;             // of the slab around it, in Grid::unit()
  bool is_averaged = false;  // that slab holds the whole layer's cell-averaged gas
};
using Crossings = std::vector<Crossing>;

struct Rays {
  const Grid& grid;
  Direction direction;
  double height;  // cm
  Shift shift;    // at that height
  int taps;

  Crossing at(double z, Index layer, double rise = 0) const {
    const double run = (z - height) / direction.mu;
    const Shift there{snapped(shift.x + run * direction.x / grid.dx),
                      snapped(shift.y + run * direction.y / grid.dy)};
    const Index x = cell_at(there.x, direction.x);
    const Index y = cell_at(there.y, direction.y);
    const auto weights = [&](const auto&... place) {
      return taps == kSlabTaps ? slab_weights(place...) : node_weights(place...);
    };
    const Point point{weights(there.x, x), weights(there.y, y), weights(grid, z, layer)};
    return {z, there, x, y, layer, point, rise / direction.mu / grid.unit()};
  }

  // The lower face of `lowest`, the centres of count(layer) slabs in each layer, and the top. For
  // the heating, an averaged slab lies in the middle of each layer's.
  template <class Count>
  Crossings cut(const Count& count, Index lowest = 0) const {
    Crossings crossings{at(grid.faces[lowest], lowest)};
    for (Index k = lowest; k < grid.nz; ++k) {
      const double rise = grid.thickness(k) / count(k);
      for (int n = 0; n < count(k); ++n) {
        if (taps == kSlabTaps && n == count(k) / 2) {
          crossings.push_back(at(grid.faces[k] + grid.thickness(k) / 2, k, grid.thickness(k)));
          crossings.back().is_averaged = true;
        }
        crossings.push_back(at(grid.faces[k] + (n + 0.5) * rise, k, rise));
      }
    }
    crossings.push_back(at(grid.faces.back(), grid.nz - 1));
    if (taps == kSlabTaps) {
      sample_in_cell_of(crossings[1], crossings.front());
      sample_in_cell_of(crossings.end()[-2], crossings.back());
    }
    return crossings;
  }

  // The source function on a boundary is sampled within the cell that holds the slab next to it.
  static void sample_in_cell_of(const Crossing& slab, Crossing& face) {
    face.point.x = slab_weights(face.shift.x, face.x = slab.x);
    face.point.y = slab_weights(face.shift.y, face.y = slab.y);
  }
};

// The columns along an axis whose rays are solved. Toward vacuum they include those beside the box
// whose rays pass through it.
inline std::set<Index> columns_with_rays(RepeatedAxis axis, const Crossings& crossings,
                                         Index Crossing::*cell) {
  std::set<Index> columns;
  for (const Crossing& at : crossings) {
    const Range own{0, axis.cells};
    const Range passing = axis.side == Side::kVacuum ? own.widened(1).moved(-(at.*cell)) : own;
    for (Index i = passing.begin; i < passing.end; ++i) columns.insert(i);
  }
  return columns;
}

// Calls visit(column, row, weight) for linear interpolation on a face between layers.
template <class Visit>
void for_corners(const Crossing& at, Index i, Index j, const Visit& visit) {
  for (const Index y : {round_down(at.shift.y), round_down(at.shift.y) + 1}) {
    for (const Index x : {round_down(at.shift.x), round_down(at.shift.x) + 1}) {
      visit(i + x, j + y,
            (1 - std::abs(at.shift.x - static_cast<double>(x))) *
                (1 - std::abs(at.shift.y - static_cast<double>(y))));
    }
  }
}

inline double read_map(const Grid& grid, const Planes& map, const Crossing& at, Index i, Index j) {
  double sum = 0;
  for_corners(at, i, j, [&](Index x, Index y, double weight) {
    if (grid.is_in_vacuum(x, y)) return;
    sum += weight * *map.at(grid.along_x().cell_seen_at(x), grid.along_y().cell_seen_at(y),
                            map.box().z.begin);
  });
  return sum;
}

}  // namespace pretilt::plain
