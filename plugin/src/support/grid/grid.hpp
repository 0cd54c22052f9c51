#pragma once

#include <string>
#include <vector>

#include "pretilt/pretilt.h"
#include "support/grid/sides.hpp"

namespace pretilt {

// The whole box, and the subdomain that this rank holds. Lengths are in cm.
struct Grid {
  Index nx = 0, ny = 0, nz = 0;
  double dx = 0, dy = 0;
  std::vector<double> centres;
  std::vector<double> faces;
  Box subdomain;
  Sides sides{};
  bool open_x = false, open_y = false;  // a cut-out: nothing is known beyond these sides
  // Vector lanes run along x, so a plane that lies along y is solved after a quarter turn: our x is
  // then the host's y, and our y the host's -x.
  bool is_turned = false;

  // Also for the ghost layers -1 and nz, which mirror the end layers in the box's faces.
  double centre(Index k) const {
    if (k < 0) return 2 * faces.front() - centres.front();
    return k < nz ? centres[k] : 2 * faces.back() - centres.back();
  }
  double thickness(Index k) const { return faces[k + 1] - faces[k]; }
  // The solver's own unit of length, which keeps float32 in range: the mean layer thickness.
  double unit() const { return (faces.back() - faces.front()) / static_cast<double>(nz); }
  RepeatedAxis along_x() const { return {nx, sides.x}; }
  RepeatedAxis along_y() const { return {ny, sides.y}; }
  bool is_in_vacuum(Index x, Index y) const {
    return (sides.x == Side::kVacuum && !Range{0, nx}.contains(x)) ||
           (sides.y == Side::kVacuum && !Range{0, ny}.contains(y));
  }
  Range layers() const { return {0, nz}; }
  double columns() const { return static_cast<double>(nx * ny); }

  bool operator==(const Grid&) const = default;
};

Grid checked_grid(const pretilt_grid& given);
// A quarter turn, or its inverse.
Grid turned(Grid grid);
// With the sides that the options give. An axis of one cell has no sides: the gas goes on along it.
Grid as_solved(Grid given, Sides sides);
inline Grid as_given(const Grid& grid) { return grid.is_turned ? turned(grid) : grid; }
// The host's azimuth as ours, in degrees.
inline double azimuth_in(const Grid& grid, double phi) { return grid.is_turned ? phi - 90 : phi; }
// For messages, as the host counts.
std::string cell_name(bool is_turned, Index x, Index y, Index z);
pretilt_grid public_grid(const Grid& grid);

}  // namespace pretilt
