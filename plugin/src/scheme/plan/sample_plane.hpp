#pragma once

#include "support/base/index.hpp"

namespace pretilt {

// A height at which all rays of one direction sample the medium, or meet a boundary.
struct SamplePlane {
  enum Kind {
    kBottom,     // of the box; absent if the lowest layer only diffuses
    kFirstSlab,  // the lowest slab
    kSlab,
    kLastSlab,
    kAveragedSlab,        // all of the layer's cell-averaged gas
    kOpenFace,            // the lower face of a layer that has nothing else, above ordinary slabs
    kDiffusionInterface,  // a layer's upper face, where the rays take over from the diffusion limit
    kSide,  // just before the next plane, the rays that have left the box toward vacuum begin anew
    kTop,   // the upper face of the box
  };

  Kind kind;
  Index layer;
  double z;           // cm
  float length = 0;   // of a slab along the ray, in Grid::unit()
  float spacing = 0;  // the distance from the slab below, over the geometric mean of their lengths
  float weight = 0;   // with which the rays' results count here
  bool is_mixed = false;  // its layer has both an averaged slab and ordinary ones

  bool is_slab() const {
    return kind == kFirstSlab || kind == kSlab || kind == kLastSlab || kind == kAveragedSlab;
  }
  bool samples_medium() const { return is_slab() && kind != kAveragedSlab; }
  // The layer that it deposits on. The maps of the fluxes count as those beyond the rays' own.
  Index target() const { return kind == kBottom ? layer - 1 : kind == kTop ? layer + 1 : layer; }
};

}  // namespace pretilt
