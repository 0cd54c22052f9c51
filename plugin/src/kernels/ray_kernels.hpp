// Vector loops over a tile of parallel rays. A tile has `rows` rows of `width` rays, with one
// vector lane for each. Its arrays hold the first line of every row, then the second, and so on.
// Units are those of cell_kernels.hpp.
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

// Where and how a tile of rays reads two fields: the two logs, or extinction and emission.
struct Sampling {
  Footprint footprint;
  const Stencil& stencil;
  const LayerBlend& blend;
  const float* absorbing;  // the first plane of the blend
  const float* emitting;
  Index plane_size;
  float factor;
};

// Where and how it adds its values to a plane.
struct Spreading {
  Footprint footprint;
  const Stencil& stencil;
  float weight;
  float* plane;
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
// gain - gain_slope * v from the ray.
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

// What a thin slab keeps. With u in it, offset + slope * u is u in the thin slab below. From the
// lowest of a run, it is v on the lower face.
struct ThinRung {
  float* offset;
  float* slope;
};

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
  void (*sample)(const Sampling& sampling, float* absorbing, float* emitting);
  void (*deposit)(const Spreading& spreading, const float* rays);

  // Ladder::root and Ladder::source hold the two logs, one slab below the first.
  void (*enter_smooth)(const Ladder& ladder, const Entry& entry, const float* log_extinction,
                       const float* log_source);
  void (*enter_rough)(const Ladder& ladder, bool given, const float* extinction,
                      const float* emission);
  void (*climb_smooth)(const Ladder& ladder, Slab slab, const Sampling& logs, const Rung& rung);
  void (*climb_rough)(const Ladder& ladder, Slab slab, const float* extinction,
                      const float* emission, const Rung& rung);
  // The sampling's factor is the slab's path.
  void (*climb_thin)(const Ladder& ladder, const Sampling& slab, bool lowest, const ThinRung& rung);
  // Between these two, `excess` includes the source, and `root` holds the optical thickness.
  // path_ratio is the last slab's path over the next one's, or 0 unless the last is smooth.
  void (*begin_thin)(const Ladder& ladder, const float* next_thickness, float path_ratio);
  void (*end_thin)(const Ladder& ladder);
  // The flux through the top. Either input may be null: the last slab's source, and darkness.
  void (*leave)(const Ladder& ladder, const float* log_face_source, const float* entering,
                float* flux);
  // These two deposit their results at once, or else leave them in the rung's first array.
  void (*descend)(const Rung& rung, Index rays, float* flux, const Spreading* gains);
  void (*descend_thin)(const ThinRung& rung, Index rays, float* carried, const Spreading* means);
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
