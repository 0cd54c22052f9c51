// The image of a band: log extinction and log source function come from six taps along each axis,
// and the source function is linear in tau between the samples.
#pragma once

#include <array>
#include <span>

#include "cpu/rays/tilt_loops.hpp"
#include "observe/kernels.hpp"
#include "scheme/formal_solution.hpp"
#include "support/simd/bundle.hpp"

PRETILT_BEGIN_TARGET

// sqrt(chi) and S of a tile's rays.
struct BandNodes {
  HWY_ALIGN_MAX float sqrt_chi[kBandTileWidth * kBandTileRows];
  HWY_ALIGN_MAX float source[kBandTileWidth * kBandTileRows];
};

// Opaque rays may be left out.
template <bool Discontinuous>
HWY_NOINLINE void sample_band(const Sampling cells, bool is_vertical, const RayState* tile,
                              BandNodes& nodes) {
  const auto keep = [&](Index i, Index own, const Logs<Vec>& logs) PRETILT_LAMBDA {
    const auto both = exp2(Bundle<2>::of(
        [&](int m) PRETILT_LAMBDA { return m == 0 ? 0.5F * logs.chi : logs.source; }));
    store(Discontinuous ? select(load(cells.log_extinction + own) > kLogTransparent, both[0], 0)
                        : both[0],
          nodes.sqrt_chi + i);
    store(both[1], nodes.source + i);
  };
  if (!is_vertical) return interpolate<kNodeTaps, Discontinuous>(cells, keep);
  const Footprint& footprint = cells.footprint;
  const std::array<Index, kMaxTaps> planes = cells.stencil.planes;
  const AxisInterpolator<Vec, kNodeTaps, Discontinuous> along_z(cells.stencil.z);
  for (Index column = 0, i = 0; column < footprint.width; column += kPack) {
    for (Index row = 0; row < footprint.rows; ++row, i += kPack) {
      if (!any(load<kPack / kLanes>(tile[i / kPack].tau.data()) < kOpaqueDepth)) continue;
      const Index first = footprint.lead + column + footprint.row_start[row];
      prefetch(cells.ahead[0] + first);
      const float* const chi = in_register(cells.log_extinction + first);
      const float* const source = in_register(cells.log_source + first);
      for (Index x = 0; x < kPack; x += kLanes) {
        const Logs<Vec> logs = along_z([&](int m) PRETILT_LAMBDA {
          return Logs<Vec>{load(chi + x + planes[m]), load(source + x + planes[m])};
        });
        keep(i + x, first + x, logs);
      }
    }
  }
}

// Sampling and crossing are separate loops, which the processor overlaps better than one long one.
inline bool march_band(const Sampling& cells, bool is_vertical, const BandSegment& where,
                       RayState* tile) {
  using Rays = Bundle<kPair>;
  BandNodes nodes;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  const auto sample = cells.may_be_discontinuous ? sample_band<true> : sample_band<false>;
  sample(cells, is_vertical, tile, nodes);
  const BandSegment segment = where;  // a copy cannot be changed by the stores below
  bool is_open = false;
  Index i = 0;
  for (RayState& rays : std::span(tile, cells.footprint.width / kPack * cells.footprint.rows)) {
    for (Index lane = 0; lane < kPack; lane += kPair * kLanes, i += kPair * kLanes) {
      const auto in = [lane](const Lanes& values)
                          PRETILT_LAMBDA { return load<kPair>(&values[lane]); };
      LineOfSight<Rays> line{in(rays.tau), in(rays.intensity), in(rays.height)};
      if (!any(line.tau < kOpaqueDepth)) continue;
      is_open = true;
      const Slab<Rays> far{load<kPair>(nodes.sqrt_chi + i), load<kPair>(nodes.source + i)};
      const Segment<Rays> crossed =
          segment_between<Rays>({in(rays.sqrt_chi), in(rays.source)}, far, segment.length);
      store(far.sqrt_tau, &rays.sqrt_chi[lane]);
      store(far.source, &rays.source[lane]);
      line.cross(crossed, segment.from, segment.to, segment.surface_tau);
      store(line.tau, &rays.tau[lane]);
      store(line.intensity, &rays.intensity[lane]);
      store(line.height, &rays.height[lane]);
    }
  }
  return is_open;
}

PRETILT_END_TARGET
