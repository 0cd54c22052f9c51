// Vector loops over a tile of parallel rays. A tile's array holds `rows` rows of `width` floats,
// with one vector lane for each ray. Units are those of cell_kernels.hpp.
#pragma once

#include <array>

#include "grid/planes.hpp"
#include "grid/spline.hpp"

namespace pretilt {

constexpr Index kMostTileWidth = 64;
constexpr Index kMostTileRows = 32;
constexpr Index kMostTileRays = 768;

// The same sub-cell position for every ray of a plane: the weights of the cells around it.
struct Stencil {
  int taps;
  Weights x, y;
};

// The cells of a plane that a tile's stencils cover. They start on a whole line of the window,
// and wrap around the periodic box through two tables of offsets.
struct Footprint {
  Index rows, width;
  Index rays_per_row;  // the rest of `width` is padding
  Index lead;          // cells in the first line before the first ray's first tap
  Index lines;
  const Index* column_start;  // kLine + kMostTaps cells from each are contiguous
  const Index* row_start;
  Index ahead = 0;  // floats to the cells that the next stop will need, which are fetched meanwhile
};

// The ladder's state above its latest slab, where the mean intensity u and the flux v obey
// u = source + excess - resistance * v. docs/method.md derives it.
struct Ladder {
  float* resistance;
  float* excess;
  float* source;
  float* root;  // square root of the slab's optical thickness
  Index rays;
};

// What a slab keeps for the way down. With v on its upper face, it takes the energy
// gain - gain_slope * v from the ray. On the way down that replaces `gain`.
struct Rung {
  float* gain;
  float* gain_slope;
};

// A copy of the ladder's relation, for slabs whose u and u - S are wanted.
// On the way down those replace `mean` and `excess`.
struct Relation {
  float* mean;
  float* excess;
  float* resistance;
};

// In a thin slab u = mean - resistance * v. On the way down that replaces `mean`.
struct ThinRung {
  float* mean;
  float* resistance;
  float* thickness;  // optical
  float* emitted;    // thickness * source
};

// `deposit` may read, and ignore, this many floats on either side of its rays.
constexpr Index kTileMargin = 2 * kLine;

struct Slab {
  float path;  // its length along the ray
  float link;  // the distance from the centre of the slab below / sqrt(product of their paths)
};

struct Entry {
  Slab slab;
  bool given;             // the entering intensity is in Ladder::excess
  float diffusion_share;  // 0: the source enters. 1: with the diffusion flux added.
  bool thin;              // the first slab is climbed by climb_thin
};

// A line of sight, from the observer down to its latest node.
struct Sight {
  float* depth;
  float* intensity;
  float* height;  // where depth reached surface_tau, or else the latest node
  float* root;    // square root of the extinction at the node
  float* source;
  Index rays;
};

struct SightStep {
  float path;
  float from, to;  // heights
  float surface_tau;
};

// Past this optical depth a line of sight is closed.
constexpr float kOpaqueDepth = 16;

struct RayKernels {
  // rays = factor * a field, blended from the planes that start at `first_plane`.
  void (*tilt)(const Footprint& footprint, const Stencil& stencil, const float* first_plane,
               Index plane_size, const LayerBlend& blend, float factor, float* rays);
  // The transpose of tilt: plane += weight * rays, spread over the stencil.
  void (*deposit)(const Footprint& footprint, const Stencil& stencil, const float* rays,
                  float weight, float* plane);

  // Ladder::root and Ladder::source hold the two logs, one slab below the first.
  void (*enter_smooth)(const Ladder& ladder, const Entry& entry, const float* log_extinction,
                       const float* log_source);
  void (*enter_rough)(const Ladder& ladder, bool given, const float* extinction,
                      const float* emission);
  void (*climb_smooth)(const Ladder& ladder, Slab slab, const float* log_extinction,
                       const float* log_source, const Rung& rung);
  void (*climb_rough)(const Ladder& ladder, Slab slab, const float* extinction,
                      const float* emission, const Rung& rung);
  // The rung's thickness and emission are already sampled.
  void (*climb_thin)(const ThinRung& below, const ThinRung& rung, Index rays);
  // Between these two, `excess` holds a thin rung's mean, and `root` its thickness.
  // path_ratio is the last slab's path over the next one's, or 0 unless the last is smooth.
  void (*begin_thin)(const Ladder& ladder, const float* next_thickness, float path_ratio);
  void (*end_thin)(const Ladder& ladder);
  // The flux through the top. Either input may be null: the last slab's source, and darkness.
  void (*leave)(const Ladder& ladder, const float* log_face_source, const float* entering,
                float* flux);
  void (*descend)(const Rung& rung, Index rays, float* flux);
  void (*descend_thin)(const ThinRung& rung, Index rays, float* flux);
  void (*relate)(const Ladder& ladder, const Relation& relation);
  void (*resolve)(const Relation& relation, Index rays, const float* flux);

  // Both return true when every line of sight is closed.
  bool (*see_smooth)(const Sight& sight, const SightStep& step, const float* log_extinction,
                     const float* log_source);
  bool (*see_rough)(const Sight& sight, const SightStep& step, const float* extinction,
                    const float* emission);
  // Adds what enters from behind.
  void (*see_through)(const Sight& sight, const float* entering);
};

}  // namespace pretilt
