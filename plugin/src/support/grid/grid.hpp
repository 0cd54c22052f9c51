#pragma once

#include <vector>

#include "pretilt/pretilt.h"
#include "support/base/index.hpp"

namespace pretilt {

// The whole box, and the block of it that this rank holds. Lengths are in cm.
struct Grid {
  Index nx = 0, ny = 0, nz = 0;
  double dx = 0, dy = 0;
  std::vector<double> centres;
  std::vector<double> faces;
  Box block;
  bool open_x = false, open_y = false;  // these sides are not periodic

  // Also for the ghost layers -1 and nz, which mirror the end layers in the box's faces.
  double centre(Index k) const {
    if (k < 0) return 2 * faces.front() - centres.front();
    return k < nz ? centres[k] : 2 * faces.back() - centres.back();
  }
  double thickness(Index k) const { return faces[k + 1] - faces[k]; }
  // The solver's own unit of length, which keeps float32 in range: the mean layer thickness.
  double unit() const { return (faces.back() - faces.front()) / static_cast<double>(nz); }
  Range layers() const { return {0, nz}; }
  double columns() const { return static_cast<double>(nx * ny); }

  bool operator==(const Grid&) const = default;
};

Grid checked_grid(const pretilt_grid& given);
pretilt_grid public_grid(const Grid& grid);

}  // namespace pretilt
