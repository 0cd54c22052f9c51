// The medium's logs in double precision, and their interpolation between the cell centres.
#pragma once

#include "cpu/medium/medium.hpp"
#include "scheme/plan/layer_rules.hpp"

namespace pretilt::plain {

// It goes on beyond the sides, and has a ghost layer at each end. The last value of each layer
// stands for all of the vacuum beside it.
template <class T>
struct Cube {
  explicit Cube(const Grid& grid, T value = {})
      : grid(grid), values((grid.nx * grid.ny + 1) * (grid.nz + 2), value) {}
  // A stencil would inline it hundreds of times, which takes minutes to compile.
  [[gnu::noinline]] Index index(Index i, Index j, Index k) const {
    const Index seen = grid.along_y().cell_seen_at(j) * grid.nx + grid.along_x().cell_seen_at(i);
    return (std::clamp<Index>(k, -1, grid.nz) + 1) * (grid.nx * grid.ny + 1) +
           (grid.is_in_vacuum(i, j) ? grid.nx * grid.ny : seen);
  }
  T in_vacuum(Index k) const { return values[(k + 2) * (grid.nx * grid.ny + 1) - 1]; }
  T& operator()(Index i, Index j, Index k) { return values[index(i, j, k)]; }
  T operator()(Index i, Index j, Index k) const { return values[index(i, j, k)]; }
  // A cell's surroundings, as the functions of scheme/ take them.
  auto around(Index i, Index j, Index k) const {
    return [this, i, j, k](int x, int y, int z) { return (*this)(i + x, j + y, k + z); };
  }

  const Grid& grid;
  std::vector<T> values;
};
using LogCube = Cube<Logs<double>>;

template <class Visit>
void for_cells(const Grid& grid, Range layers, const Visit& visit) {
  for (Index k = layers.begin; k < layers.end; ++k) {
    for (Index j = 0; j < grid.ny; ++j) {
      for (Index i = 0; i < grid.nx; ++i) visit(i, j, k);
    }
  }
}

// Makes each cell from logs_of(i, j, k), and then the ghost layers.
template <class LogsOf>
LogCube make_logs(const Grid& grid, const LogsOf& logs_of) {
  LogCube cube(grid, {kLogTransparent, -kLogSourceRange});
  for_cells(grid, grid.layers(),
            [&](Index i, Index j, Index k) { cube(i, j, k) = logs_of(i, j, k); });
  for (const Index ghost : {Index{-1}, grid.nz}) {
    const GhostRules rules = ghost_rules(grid, ghost);
    for_cells(grid, {ghost, ghost + 1}, [&](Index i, Index j, Index) {
      const auto chi = [&](Index k) { return cube(i, j, k).chi; };
      const auto source = [&](Index k) { return cube(i, j, k).source; };
      cube(i, j, ghost) = {ghost_log(rules, chi, false), ghost_log(rules, source, true)};
    });
  }
  return cube;
}

inline LogCube cells_of(const Grid& grid, const Medium& medium) {
  return make_logs(grid, [&](Index i, Index j, Index k) {
    return Logs<double>{*medium.log_extinction.at(i, j, k), *medium.log_source.at(i, j, k)};
  });
}

// Weights along x, y and z, for the column (0, 0).
struct Point {
  AxisWeights x, y, z;
};

template <int Taps>
Logs<double> interpolate(const LogCube& cube, const Point& point, Index i, Index j) {
  using Along = AxisInterpolator<double, Taps>;
  return Along(point.x)([&](int x) {
    return Along(point.y)([&](int y) {
      return Along(point.z)([&](int z) {
        return cube(i + point.x.first + x, j + point.y.first + y, point.z.first + z);
      });
    });
  });
}

// The coefficients of the quadratic B-spline.
inline LogCube fit_spline(const LogCube& cells, const ThinGas& thin_gas) {
  return make_logs(cells.grid, [&](Index i, Index j, Index k) {
    const auto at = cells.around(i, j, k);
    const double root =
        thin_gas.is_averaged() ? 1 : sqrt_ordinary_fraction(at, thin_gas.log_extinction(k));
    const Point centre{fit_weights(), fit_weights(), fit_weights(cells.grid, k)};
    return limited_coefficients(at, interpolate<kFitTaps>(cells, centre, i, j), 1 - root * root);
  });
}

}  // namespace pretilt::plain
