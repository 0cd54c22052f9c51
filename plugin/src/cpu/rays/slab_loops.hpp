// Samples the spline at the middles of a tile's slabs, which is the greatest part of a sweep's
// work. Short loops with one job each are faster here than one long loop.
#pragma once

#include "cpu/rays/tilt_loops.hpp"
#include "scheme/feautrier.hpp"
#include "support/simd/bundle.hpp"

PRETILT_BEGIN_TARGET

struct ScaledSum {
  PRETILT_INLINE explicit ScaledSum(SlabStencil::Scaled weights)
      : lower(weights.before), upper(weights.after) {}

  template <class Real>
  PRETILT_INLINE Real operator()(const Real& before, const Real& own, const Real& after) const {
    return upper * after + (lower * before + own);
  }

  Vec lower, upper;
};

// Along x. It gives factor * log + offset.
struct LastSum {
  PRETILT_INLINE static LastSum for_log_sqrt_tau(const SlabStencil& stencil) {
    const auto [lower, middle, upper] = stencil.x;
    return {0.5F * lower, 0.5F * middle, 0.5F * upper, stencil.log_sqrt_length};
  }
  PRETILT_INLINE static LastSum for_log_source(const SlabStencil& stencil) {
    return {stencil.x[0], stencil.x[1], stencil.x[2], 0};
  }

  template <class Real>
  PRETILT_INLINE Real operator()(const Real& before, const Real& own, const Real& after) const {
    return upper * after + (middle * own + (lower * before + offset));
  }

  Vec lower, middle, upper, offset;
};

// One field under a tile, interpolated along z and y onto the rows of its rays. A row starts with
// the vector that holds the first ray's first tap.
struct TiltedField {
  static constexpr Index kPitch = kMaxTileWidth + 2 * kLanes;

  PRETILT_INLINE static Index vectors(const Footprint& footprint) {
    return divide_up(footprint.lead % kLanes + footprint.width + kSlabTaps - 1, kLanes);
  }
  // The offset of a vector's cells in a row of the spline.
  PRETILT_INLINE static Index cells_of(const Footprint& footprint, Index vector) {
    return footprint.column_start[(footprint.lead / kLanes + vector) * kLanes];
  }
  PRETILT_INLINE const float* first_tap(const Footprint& footprint, Index column) const {
    return values + footprint.lead % kLanes + column;
  }

  HWY_ALIGN_MAX float values[kPitch * kMaxTileRows];
};

// The offset of the cells that hold the rays of a column, in a row of the spline.
PRETILT_INLINE Index own_cells(const Footprint& footprint, Index column) {
  return footprint.column_start[footprint.lead + column + 1];
}

// This goes down each column of vectors, so that the taps along y slide through registers.
HWY_NOINLINE inline void tilt_along_z_and_y(const SlabSampling& slab, const float* field,
                                            TiltedField& result) {
  const Index rows = slab.footprint.rows;
  const Index* const row_start = slab.footprint.row_start;
  const Index plane = slab.stencil->plane_size;
  const ScaledSum along_z(slab.stencil->z);
  const ScaledSum along_y(slab.stencil->y);
  in_bundles<3>(TiltedField::vectors(slab.footprint), [&](auto count, Index first) PRETILT_LAMBDA {
    const float* columns[count];
    for (int m = 0; m < count; ++m)
      columns[m] = field + TiltedField::cells_of(slab.footprint, first + m);
    const auto in_row = [&](Index row) PRETILT_LAMBDA {
      return Bundle<count>::of([&](int m) PRETILT_LAMBDA {
        const float* const cell = in_register(columns[m] + row_start[row]);
        return along_z(load(cell - plane), load(cell), load(cell + plane));
      });
    };
    Bundle<count> before = in_row(0);
    Bundle<count> own = in_row(1);
#pragma GCC unroll 2
    for (Index row = 0; row < rows; ++row) {
      const Bundle<count> after = in_row(row + 2);
      store(along_y(before, own, after), result.values + row * TiltedField::kPitch + first * kLanes,
            kLanes);
      before = own;
      own = after;
    }
  });
}

// Fills a tile's array with convert(the sum along x, `in_cells` in the cells that hold the rays).
template <bool Prefetches, class Convert>
HWY_NOINLINE void tilt_along_x(const SlabSampling& slab, const TiltedField& field,
                               const LastSum& sum, const float* in_cells, float* result,
                               Convert convert) {
  const LastSum along_x = sum;
  const Index rows = slab.footprint.rows;
  const Index* const own_rows = slab.footprint.row_start + 1;
  for (Index column = 0; column < slab.footprint.width; column += kLanes) {
    const Index own = own_cells(slab.footprint, column);
    const float* const cells = in_register(in_cells + own);
    // The vectors of a pack take turns to fetch its two ends, unless it has only one.
    const float* const ahead =
        in_register(slab.ahead + own + (column % kPack == 0 ? -kPack / 2 : kPack));
    const float* const taps = field.first_tap(slab.footprint, column);
    float* const rays = result + first_ray(slab.footprint, column);
    in_bundles<2>(rows, [&](auto count, Index row) PRETILT_LAMBDA {
      const auto tap = [&](int m) PRETILT_LAMBDA {
        return load<count>(taps + row * TiltedField::kPitch + m, TiltedField::kPitch);
      };
      const auto in_own = Bundle<count>::of([&](int m) PRETILT_LAMBDA {
        if constexpr (Prefetches) prefetch(ahead + own_rows[row + m]);
        if constexpr (Prefetches && kLanes == kPack)
          prefetch(ahead + own_rows[row + m] + 3 * kPack / 2);
        return load(cells + own_rows[row + m]);
      });
      store(convert(along_x(tap(0), tap(1), tap(2)), in_own), rays + row * kPack, kPack);
    });
  }
}

// The slabs of a layer read nearly the same cells, and those of one field fit into the first cache.
// So all slabs take their extinction before any takes its source function.
inline void sample_smooth_slabs(std::span<const SlabSampling> slabs, bool may_limit_source) {
  const auto exponential = [](const auto& log, const auto&) PRETILT_LAMBDA { return exp2(log); };
  TiltedField field;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (const SlabSampling& slab : slabs) {
    const LastSum sum = LastSum::for_log_sqrt_tau(*slab.stencil);
    tilt_along_z_and_y(slab, slab.log_extinction, field);
    if (slab.sqrt_ordinary != nullptr) {
      tilt_along_x<true>(slab, field, sum, slab.sqrt_ordinary, slab.result.sqrt_tau,
                         [](const auto& log, const auto& root)
                             PRETILT_LAMBDA { return exp2(log) * root; });
    } else {
      tilt_along_x<true>(slab, field, sum, slab.log_extinction, slab.result.sqrt_tau, exponential);
    }
  }
  for (const SlabSampling& slab : slabs) {
    const LastSum sum = LastSum::for_log_source(*slab.stencil);
    tilt_along_z_and_y(slab, slab.log_source, field);
    if (may_limit_source) {
      tilt_along_x<false>(slab, field, sum, slab.log_source, slab.result.source,
                          [](const auto& log, const auto& own)
                              PRETILT_LAMBDA { return slab_source(log, own); });
    } else {
      tilt_along_x<false>(slab, field, sum, slab.log_source, slab.result.source, exponential);
    }
  }
}

// The two sums of taps that hold `scale` times the logs, flattened toward any discontinuity. Taps
// before one keep their bits, so smooth gas gets what it gets in a smooth layer.
template <class OfExtinction, class OfSource>
PRETILT_INLINE Logs<Vec> sum_flattened(Triple<Vec> taps, float scale,
                                       const OfExtinction& of_extinction,
                                       const OfSource& of_source) {
  const Vec per_scale = 1 / scale;
  Triple<Vec> logs = taps;
  for (Logs<Vec>& tap : logs) tap = {per_scale * tap.chi, per_scale * tap.source};
  if (all(logs[1].chi <= kLogTransparent)) {  // a corona is little else
    taps = {taps[1], taps[1], taps[1]};
  } else if (may_be_discontinuous(logs)) {
    const Triple<Vec> flat = flattened<1>(logs);
    for (const int m : {0, 2}) {
      taps[m] = {select(flat[m].chi == logs[m].chi, taps[m].chi, scale * flat[m].chi),
                 select(flat[m].source == logs[m].source, taps[m].source, scale * flat[m].source)};
    }
  }
  return {of_extinction(taps[0].chi, taps[1].chi, taps[2].chi),
          of_source(taps[0].source, taps[1].source, taps[2].source)};
}

HWY_NOINLINE inline void sample_rough_slab(const SlabSampling& sampling) {
  const SlabSampling slab = sampling;
  const SlabStencil stencil = *slab.stencil;
  const Footprint& footprint = slab.footprint;
  const auto after_z = static_cast<float>(stencil.z.scale());
  const auto after_y = static_cast<float>(stencil.z.scale() * stencil.y.scale());
  const ScaledSum along_z(stencil.z);
  const ScaledSum along_y(stencil.y);
  const auto in_cells = [&](Index cell) PRETILT_LAMBDA {
    return Logs<Vec>{load(slab.log_extinction + cell), load(slab.log_source + cell)};
  };
  TiltedField chi;     // NOLINT(cppcoreguidelines-pro-type-member-init)
  TiltedField source;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (Index vector = 0; vector < TiltedField::vectors(footprint); ++vector) {
    Logs<Vec> before{0, 0};
    Logs<Vec> own{0, 0};
    for (Index row = -2; row < footprint.rows; ++row) {
      const Index cell = TiltedField::cells_of(footprint, vector) + footprint.row_start[row + 2];
      const Logs<Vec> after = sum_flattened({in_cells(cell - stencil.plane_size), in_cells(cell),
                                             in_cells(cell + stencil.plane_size)},
                                            1, along_z, along_z);
      if (row >= 0) {
        const Logs<Vec> sums = sum_flattened({before, own, after}, after_z, along_y, along_y);
        store(sums.chi, chi.values + row * TiltedField::kPitch + vector * kLanes);
        store(sums.source, source.values + row * TiltedField::kPitch + vector * kLanes);
      }
      before = own;
      own = after;
    }
  }
  const LastSum to_sqrt_tau = LastSum::for_log_sqrt_tau(stencil);
  const LastSum to_source = LastSum::for_log_source(stencil);
  for (Index column = 0; column < footprint.width; column += kLanes) {
    for (Index row = 0; row < footprint.rows; ++row) {
      const auto tap = [&](Index m) PRETILT_LAMBDA {
        const Index at = row * TiltedField::kPitch + m;
        return Logs<Vec>{load(chi.first_tap(footprint, column) + at),
                         load(source.first_tap(footprint, column) + at)};
      };
      const Logs<Vec> logs =
          sum_flattened({tap(0), tap(1), tap(2)}, after_y, to_sqrt_tau, to_source);
      const Index cell = own_cells(footprint, column) + footprint.row_start[row + 1];
      prefetch(slab.ahead + cell);
      const Logs<Vec> own = in_cells(cell);
      Vec sqrt_tau = select(own.chi > kLogTransparent, exp2(logs.chi), 0);
      if (slab.sqrt_ordinary != nullptr) sqrt_tau *= load(slab.sqrt_ordinary + cell);
      const Index i = first_ray(footprint, column) + row * kPack;
      store(sqrt_tau, slab.result.sqrt_tau + i);
      store(slab_source(logs.source, own.source), slab.result.source + i);
    }
  }
}

// Whether all gas is averaged in the cells that hold a column of packs of the rays.
PRETILT_INLINE bool is_all_averaged(const SlabSampling& slab, Index column) {
  const float* const cells = slab.sqrt_ordinary + own_cells(slab.footprint, column);
  const auto has_ordinary = [&](Range rows) PRETILT_LAMBDA {
    Vec greatest = 0;
    for (Index row = rows.begin; row < rows.end; ++row) {
      for (Index x = 0; x < kPack; x += kLanes)
        greatest = max(greatest, load(cells + slab.footprint.row_start[row + 1] + x));
    }
    return any(greatest > 0);
  };
  // The first row mostly decides.
  return !has_ordinary({0, 1}) && !has_ordinary({1, slab.footprint.rows});
}

// Gives no thickness to the slabs in such columns at the tile's two ends, and leaves the others.
PRETILT_INLINE void leave_out_averaged_gas(SlabSampling& slab) {
  Footprint& footprint = slab.footprint;
  const Index rays = footprint.rows * kPack;
  const auto leave_out = [&](Index column) PRETILT_LAMBDA {
    if (footprint.width == 0 || !is_all_averaged(slab, column)) return false;
    for (float* const array : {slab.result.sqrt_tau, slab.result.source})
      std::fill_n(array + first_ray(footprint, column), rays, 0.0F);
    footprint.width -= kPack;
    return true;
  };
  while (leave_out(0)) {
    footprint.column_start += kPack;
    slab.result = {slab.result.sqrt_tau + rays, slab.result.source + rays};
  }
  while (leave_out(footprint.width - kPack)) {
  }
}

inline void sample_slabs(std::span<SlabSampling> slabs, Roughness roughness) {
  if (slabs.front().sqrt_ordinary != nullptr) {
    for (SlabSampling& slab : slabs) leave_out_averaged_gas(slab);
    const auto end = std::remove_if(slabs.begin(), slabs.end(), [](const SlabSampling& slab) {
      return slab.footprint.width == 0;
    });
    slabs = {slabs.begin(), end};
  }
  if (roughness != Roughness::kDiscontinuous)
    return sample_smooth_slabs(slabs, roughness == Roughness::kSteepSource);
  for (const SlabSampling& slab : slabs) sample_rough_slab(slab);
}

PRETILT_END_TARGET
