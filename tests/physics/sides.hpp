// Boxes that stand for one with mirrors, or with vacuum around it, but are periodic.
#pragma once

#include "support/grid/sides.hpp"
#include "support/rig.hpp"

namespace pretilt::test {

// The built-in grey table would take longer to make than all else.
inline const std::string kSolarLaw = R"({"opacity_law": {"opacity": 1, "density": 3e-7,
    "density_power": 0.5, "temperature": 6400, "temperature_power": 6}})";

// The field with its mirror images in x and y. It changes its sign along the axes `odd`.
inline Field doubled(const Field& field, Reversed axes = {true, true}, Reversed odd = {}) {
  Field result((axes.x ? 2 : 1) * field.nx, (axes.y ? 2 : 1) * field.ny, field.nz);
  return result.fill([&](Index i, Index j, Index k) {
    const bool in_x = i >= field.nx;
    const bool in_y = j >= field.ny;
    return (odd.x && in_x ? -1 : 1) * (odd.y && in_y ? -1 : 1) *
           field(in_x ? result.nx - 1 - i : i, in_y ? result.ny - 1 - j : j, k);
  });
}

// The field in a wider box, whose other cells have this value.
inline Field padded(const Field& field, Index nx, Index ny, double value = 0) {
  return Field(nx, ny, field.nz).fill([&](Index i, Index j, Index k) {
    return i < field.nx && j < field.ny ? field(i, j, k) : value;
  });
}

// The columns of a wider box that the original one has.
inline Field corner_of(const Field& wide, const pretilt_grid& grid) {
  return wide.part({{0, grid.nx}, {0, grid.ny}, {0, wide.nz}});
}

inline pretilt_grid resized(pretilt_grid grid, Index nx, Index ny) {
  grid.nx = nx;
  grid.ny = ny;
  return grid;
}

}  // namespace pretilt::test
