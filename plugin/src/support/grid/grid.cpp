#include "support/grid/grid.hpp"

#include <cmath>

#include "support/base/error.hpp"
#include "support/base/limits.hpp"

namespace pretilt {
namespace {

void check_spacing(double spacing, const char* name) {
  if (!(spacing >= 1e-20 && spacing <= 1e30)) {
    fail(PRETILT_ERROR_ARGUMENT, "grid ", name, " is ", spacing, "; it must be 1e-20 to 1e30 cm");
  }
}

Range block_range(const pretilt_grid& given, int axis) {
  const Index cells = axis == 0 ? given.nx : axis == 1 ? given.ny : given.nz;
  const char name = "xyz"[axis];
  if (cells < 1 || cells > limits::kCellsPerAxis) {
    fail(PRETILT_ERROR_ARGUMENT, "grid n", name, " is ", cells, "; it must be from 1 to ",
         limits::kCellsPerAxis);
  }
  const Index start = given.block_start[axis];
  const Index size = given.block_size[axis] == 0 ? cells : given.block_size[axis];
  if (start < 0 || size < 0 || start > cells - size) {
    fail(PRETILT_ERROR_ARGUMENT, "the block of ", size, " cells from ", name, " = ", start,
         " does not lie inside the box of ", cells);
  }
  return {start, start + size};
}

std::vector<double> rising(const double* values, Index count, const char* name) {
  for (Index k = 0; k < count; ++k) {
    if (!std::isfinite(values[k]) || (k > 0 && values[k] <= values[k - 1])) {
      fail(PRETILT_ERROR_ARGUMENT, "grid ", name, "[", k, "] is ", values[k],
           ", but heights must be finite and rise; for a host whose z points down, negate and "
           "reverse them");
    }
  }
  return {values, values + count};
}

std::vector<double> cell_faces(const pretilt_grid& given) {
  const Index nz = given.nz;
  if (given.z_faces != nullptr) return rising(given.z_faces, nz + 1, "z_faces");
  std::vector<double> faces(nz + 1);
  if (given.z == nullptr || nz == 1) {
    check_spacing(given.dz, "dz");
    const double bottom = given.z == nullptr ? 0 : given.z[0] - given.dz / 2;
    for (Index k = 0; k <= nz; ++k) faces[k] = bottom + static_cast<double>(k) * given.dz;
    return faces;
  }
  const std::vector<double> z = rising(given.z, nz, "z");
  for (Index k = 1; k < nz; ++k) faces[k] = (z[k - 1] + z[k]) / 2;
  faces[0] = 2 * z[0] - faces[1];
  faces[nz] = 2 * z[nz - 1] - faces[nz - 1];
  return faces;
}

void check_shape(const Grid& grid) {
  double least = std::min(grid.dx, grid.dy);
  double most = std::max(grid.dx, grid.dy);
  for (Index k = 0; k < grid.nz; ++k) {
    if (!(grid.faces[k] < grid.centres[k] && grid.centres[k] < grid.faces[k + 1])) {
      fail(PRETILT_ERROR_ARGUMENT, "grid z[", k, "] does not lie between its two faces");
    }
    check_spacing(grid.thickness(k), "layer thickness");
    least = std::min(least, grid.thickness(k));
    most = std::max(most, grid.thickness(k));
  }
  if (most > least * limits::kAspectRatio) {
    fail(PRETILT_ERROR_ARGUMENT, "grid spacings range from ", least, " to ", most,
         " cm; the limit on their ratio is ", limits::kAspectRatio);
  }
}

}  // namespace

Grid checked_grid(const pretilt_grid& given) {
  Grid grid{given.nx, given.ny, given.nz, given.dx, given.dy, {}, {}, {}};
  grid.open_x = given.open_x != 0 && given.nx > 1;
  grid.open_y = given.open_y != 0 && given.ny > 1;
  grid.subdomain = {block_range(given, 0), block_range(given, 1), block_range(given, 2)};
  if (grid.subdomain.cells() > limits::kCellsPerRank) {
    fail(PRETILT_ERROR_ARGUMENT, "the block has ", grid.subdomain.cells(),
         " cells; the limit for one rank is ", limits::kCellsPerRank);
  }
  check_spacing(given.dx, "dx");
  check_spacing(given.dy, "dy");
  grid.faces = cell_faces(given);
  if (given.z != nullptr) {
    grid.centres = rising(given.z, given.nz, "z");
  } else {
    for (Index k = 0; k < grid.nz; ++k) {
      grid.centres.push_back((grid.faces[k] + grid.faces[k + 1]) / 2);
    }
  }
  check_shape(grid);
  return grid;
}

Grid turned(Grid grid) {
  std::swap(grid.nx, grid.ny);
  std::swap(grid.dx, grid.dy);
  std::swap(grid.subdomain.x, grid.subdomain.y);
  std::swap(grid.open_x, grid.open_y);
  std::swap(grid.sides.x, grid.sides.y);
  grid.is_turned = !grid.is_turned;
  return grid;
}

Grid as_solved(Grid given, Sides sides) {
  given.sides = {given.nx > 1 ? sides.x : Side::kPeriodic,
                 given.ny > 1 ? sides.y : Side::kPeriodic};
  given.open_x = given.open_x && sides.x == Side::kPeriodic;
  given.open_y = given.open_y && sides.y == Side::kPeriodic;
  return given.nx == 1 && given.ny > 1 ? turned(std::move(given)) : given;
}

std::string cell_name(bool is_turned, Index x, Index y, Index z) {
  return concat("cell (x, y, z) = (", is_turned ? y : x, ", ", is_turned ? x : y, ", ", z, ")");
}

pretilt_grid public_grid(const Grid& grid) {
  const Box& block = grid.subdomain;
  return {sizeof(pretilt_grid),
          grid.nx,
          grid.ny,
          grid.nz,
          grid.dx,
          grid.dy,
          grid.unit(),
          grid.centres.data(),
          grid.faces.data(),
          grid.open_x ? 1 : 0,
          grid.open_y ? 1 : 0,
          {block.x.begin, block.y.begin, block.z.begin},
          {block.x.size(), block.y.size(), block.z.size()}};
}

}  // namespace pretilt
