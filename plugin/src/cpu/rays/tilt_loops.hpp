// The pre-tilt: interpolation from the cells onto a tile of rays, and the way back. The weights are
// the same for all rays, and every load is contiguous.
#pragma once

#include "cpu/rays/kernels.hpp"
#include "scheme/spline_fit.hpp"
#include "support/simd/bundle.hpp"

PRETILT_BEGIN_TARGET

// Where a tile's array holds the ray of this column in its first row. Later rows follow by packs.
PRETILT_INLINE Index first_ray(const Footprint& footprint, Index column) {
  return column / kPack * kPack * footprint.rows + column % kPack;
}

// The whole packs under a tile, interpolated along z and y onto the rows of its rays.
struct TiltedRows {
  static constexpr Index kPitch = kMaxTileWidth + 2 * kPack;
  HWY_ALIGN_MAX float chi[kPitch * kMaxTileRows];
  HWY_ALIGN_MAX float source[kPitch * kMaxTileRows];
};

// This goes down each column of packs, so that the taps along y slide through registers.
template <int Taps, bool Discontinuous>
HWY_NOINLINE void interpolate_z_and_y(const Sampling& sampling, TiltedRows& result) {
  const Footprint footprint = sampling.footprint;
  const std::array<Index, kMaxTaps> planes = sampling.stencil.planes;
  const Index to_source = sampling.log_source - sampling.log_extinction;
  const AxisInterpolator<Vec, Taps, Discontinuous> along_z(sampling.stencil.z);
  const AxisInterpolator<Vec, Taps, Discontinuous> along_y(sampling.stencil.y);
  for (Index column = 0; column < footprint.packs * kPack; column += kLanes) {
    const float* const first = sampling.log_extinction + footprint.column_start[column];
    std::array<Logs<Vec>, Taps> rows;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    rows.fill({0, 0});
    const auto take_row = [&](Index row) PRETILT_LAMBDA {
      const float* const chi = in_register(first + footprint.row_start[row]);
      const float* const source = in_register(chi + to_source);
      PRETILT_UNROLL
      for (int m = 1; m < Taps; ++m) rows[m - 1] = rows[m];
      rows[Taps - 1] = along_z([&](int m) PRETILT_LAMBDA {
        return Logs<Vec>{load(chi + planes[m]), load(source + planes[m])};
      });
    };
    for (Index row = 0; row < Taps - 1; ++row) take_row(row);
#pragma GCC unroll 2
    for (Index row = 0; row < footprint.rows; ++row) {
      take_row(row + Taps - 1);
      const Logs<Vec> logs = along_y([&](int m) PRETILT_LAMBDA { return rows[m]; });
      store(logs.chi, result.chi + row * TiltedRows::kPitch + column);
      store(logs.source, result.source + row * TiltedRows::kPitch + column);
    }
  }
}

// Calls use(index in a tile's arrays, own, logs on the rays), where `own` is the offset of the
// cells that hold the rays.
template <int Taps, bool Discontinuous, class Use>
PRETILT_INLINE void interpolate(const Sampling& sampling, const Use& use) {
  TiltedRows rows;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  interpolate_z_and_y<Taps, Discontinuous>(sampling, rows);
  const Footprint footprint = sampling.footprint;
  const AxisInterpolator<Vec, Taps, Discontinuous> along_x(sampling.stencil.x);
  const std::array<const float*, 2> ahead = sampling.ahead;
  const Index* const own_rows = footprint.row_start + sampling.stencil.y.own;
  for (Index column = 0; column < footprint.width; column += kLanes) {
    const Index first = first_ray(footprint, column);
    const Index own = footprint.column_start[footprint.lead + column + sampling.stencil.x.own];
    for (Index row = 0; row < footprint.rows; ++row) {
      const Index cell = own + own_rows[row];
      prefetch(ahead[0] + cell);
      prefetch(ahead[1] + cell);
      const Index at = row * TiltedRows::kPitch + footprint.lead + column;
      use(first + row * kPack, cell, along_x([&](int m) PRETILT_LAMBDA {
            return Logs<Vec>{load(rows.chi + at + m), load(rows.source + at + m)};
          }));
    }
  }
}

template <bool Discontinuous>
HWY_NOINLINE void fit_spline_as(const Sampling& sampling, const float* sqrt_ordinary,
                                float* log_extinction, float* log_source) {
  const Sampling cells = sampling;
  const Index pitch = cells.footprint.row_start[1] - cells.footprint.row_start[0];
  const Index planes[3] = {cells.stencil.planes[1], 0, cells.stencil.planes[3]};
  interpolate<kFitTaps, Discontinuous>(
      cells, [&](Index, Index own, const Logs<Vec>& fitted) PRETILT_LAMBDA {
        const auto at = [&](int x, int y, int z) PRETILT_LAMBDA {
          const Index i = own + x + y * pitch + planes[z + 1];
          return Logs<Vec>{load(cells.log_extinction + i), load(cells.log_source + i)};
        };
        const Vec root = sqrt_ordinary != nullptr ? load(sqrt_ordinary + own) : 1;
        const Logs<Vec> limited = limited_coefficients<Discontinuous>(at, fitted, 1 - root * root);
        store(limited.chi, log_extinction + own);
        store(limited.source, log_source + own);
      });
}

inline void fit_spline(const Sampling& cells, const float* sqrt_ordinary, float* log_extinction,
                       float* log_source) {
  const auto fit = cells.may_be_discontinuous ? fit_spline_as<true> : fit_spline_as<false>;
  fit(cells, sqrt_ordinary, log_extinction, log_source);
}

// Calls visit(index in a tile's arrays, the rays' cells, the lanes that are not padding) for kPair
// vectors at a time. Meanwhile it prefetches the cells ahead, in this field and in those that lie
// `others` floats further on.
template <class Visit, class... Offset>
PRETILT_INLINE void for_each_ray(const RayCells& cells, const Visit& visit, Offset... others) {
  const Footprint footprint = cells.footprint;
  const Index ahead = cells.ahead;
  const auto fetch = [&](const float* cell) PRETILT_LAMBDA {
    prefetch(cell + ahead);
    (prefetch(cell + ahead + others), ...);
  };
  // A row starts in the midst of a cache line, and so has one more line than it has packs.
  const float* const start = cells.plane + footprint.column_start[footprint.lead];
  for (Index row = 0; row < footprint.rows; ++row) fetch(start + footprint.row_start[row]);
  for (Index column = 0; column < footprint.rays_per_row; column += kPack) {
    float* const plane = cells.plane + footprint.column_start[footprint.lead + column];
    for (Index row = 0; row < footprint.rows; ++row) {
      float* const cell = in_register(plane + footprint.row_start[row]);
      fetch(cell + kPack - 1);
      for (Index x = 0; x < kPack; x += kPair * kLanes) {
        const auto inside = Bundle<kPair, Mask>::of([&](int m) PRETILT_LAMBDA {
          return first_lanes(footprint.rays_per_row - column - x - m * kLanes);
        });
        visit(column * footprint.rows + row * kPack + x, cell + x, inside);
      }
    }
  }
}

// value_at(i) is called once for each index i.
template <class ValueAt>
PRETILT_INLINE void deposit_values(const RayCells& cells, const ValueAt& value_at) {
  const Vec weight = cells.weight;
  for_each_ray(cells, [&](Index i, float* cell, const auto& inside) PRETILT_LAMBDA {
    store(weight * select(inside, value_at(i), 0) + load<kPair>(cell), cell);
  });
}

inline void deposit(const RayCells& cells, const float* rays) {
  deposit_values(cells, [rays](Index i) PRETILT_LAMBDA { return load<kPair>(rays + i); });
}

inline void gather(const RayCells& cells, float* rays) {
  const Vec weight = cells.weight;
  for_each_ray(cells, [&](Index i, const float* cell, const auto&) PRETILT_LAMBDA {
    store(weight * load<kPair>(cell) + load<kPair>(rays + i), rays + i);
  });
}

PRETILT_END_TARGET
