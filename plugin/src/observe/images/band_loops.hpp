// The image of a band: log extinction and log source function come from six taps along each axis,
// and the source function is linear in tau between the samples.
#pragma once

#include <array>
#include <span>

#include "cpu/rays/tilt_loops.hpp"
#include "observe/kernels.hpp"
#include "scheme/formal_solution.hpp"

PRETILT_BEGIN_TARGET

// Fills sqrt(chi) and S for each vector of a tile's rays. Opaque rays may be left out.
template <bool Discontinuous>
PRETILT_INLINE void sample_band(const Sampling cells, bool is_vertical, const RayState* tile,
                                Slab<Vec>* nodes) {
  const auto keep = [&](std::size_t i, Index own, const Logs<Vec>& logs) PRETILT_LAMBDA {
    Vec sqrt_chi = exp2(0.5F * logs.chi);
    if constexpr (Discontinuous)
      sqrt_chi = select(load(cells.log_extinction + own) > kLogTransparent, sqrt_chi, 0);
    nodes[i / kLanes] = {sqrt_chi, exp2(logs.source)};
  };
  if (!is_vertical) {
    return interpolate<kNodeTaps, Discontinuous>(cells, keep);
  }
  const Footprint& footprint = cells.footprint;
  const std::array<Index, kMaxTaps> planes = cells.stencil.planes;
  const AxisInterpolator<Vec, kNodeTaps, Discontinuous> along_z(cells.stencil.z);
  for (Index column = 0; column < footprint.width; column += kLanes) {
    const Index first = first_ray(footprint, column);
    for (Index row = 0; row < footprint.rows; ++row) {
      if (!any(load(&tile[first / kPack + row].tau[first % kPack]) < kOpaqueDepth)) continue;
      const Index own = footprint.lead + column + footprint.row_start[row];
      prefetch(cells.ahead[0] + own);
      keep(first + row * kPack, own, along_z([&](int m) PRETILT_LAMBDA {
             return Logs<Vec>{load(cells.log_extinction + own + planes[m]),
                              load(cells.log_source + own + planes[m])};
           }));
    }
  }
}

// Sampling and crossing are separate loops, which the processor overlaps better than one long one.
inline bool march_band(const Sampling& cells, bool is_vertical, const BandSegment& where,
                       RayState* tile) {
  std::array<Slab<Vec>, kBandTileWidth * kBandTileRows / kLanes> nodes;
  cells.may_be_discontinuous ? sample_band<true>(cells, is_vertical, tile, nodes.data())
                             : sample_band<false>(cells, is_vertical, tile, nodes.data());
  const BandSegment segment = where;  // a copy cannot be changed by the stores below
  const Slab<Vec>* far = nodes.data();
  bool is_open = false;
  for (RayState& rays : std::span(tile, cells.footprint.width / kPack * cells.footprint.rows)) {
    for (Index lane = 0; lane < kPack; lane += kLanes, ++far) {
      LineOfSight<Vec> line{load(&rays.tau[lane]), load(&rays.intensity[lane]),
                            load(&rays.height[lane])};
      if (!any(line.tau < kOpaqueDepth)) continue;
      is_open = true;
      const Slab<Vec> near{load(&rays.sqrt_chi[lane]), load(&rays.source[lane])};
      line.cross(segment_between(near, *far, segment.length), segment.from, segment.to,
                 segment.surface_tau);
      store(line.tau, &rays.tau[lane]);
      store(line.intensity, &rays.intensity[lane]);
      store(line.height, &rays.height[lane]);
      store(far->sqrt_tau, &rays.sqrt_chi[lane]);
      store(far->source, &rays.source[lane]);
    }
  }
  return is_open;
}

PRETILT_END_TARGET
