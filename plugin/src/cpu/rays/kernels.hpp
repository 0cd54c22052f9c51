// The vector loops over a tile of parallel rays, with one lane for each ray. ray_loops.hpp defines
// them. A tile's arrays hold the first pack (kPack = 16 floats) of every row, then the second, and
// so on.
#pragma once

#include <array>
#include <span>

#include "cpu/rays/slab_stencil.hpp"
#include "parallel/domain/tiling.hpp"
#include "scheme/boundaries.hpp"

namespace pretilt {

// All rays of a plane sit at the same place in their cells, and so share their weights.
struct Stencil {
  AxisWeights x, y, z;
  std::array<Index, kMaxTaps> planes;  // floats from the layer that holds the rays to each tap's
};

// The cells of a plane that a tile's stencils cover. They start on a whole pack, and wrap around
// the periodic box through two tables of offsets.
struct Footprint {
  Index rows, width;
  Index rays_per_row;  // the rest of `width` is padding
  Index lead;          // cells in the first pack before the first ray's first tap
  Index packs;
  const Index* column_start;  // kPack + kMaxTaps cells from each are contiguous
  const Index* row_start;
};

// Where and how a tile of rays reads the medium.
struct Sampling {
  Footprint footprint;
  const Stencil& stencil;
  const float* log_extinction;  // the layer that holds the rays
  const float* log_source;
  bool may_be_discontinuous;
  // The starts of other planes, shifted. Their cells under the rays are prefetched meanwhile.
  std::array<const float*, 2> ahead;
};

// The one cell of a plane that each ray reads or adds to.
struct RayCells {
  Footprint footprint;
  float* plane;
  float weight;
  Index ahead = 0;  // floats to cells that will be needed soon, which are prefetched meanwhile
};

// These two hold a Slab and a LinearInV of scheme/feautrier.hpp for each ray.
struct SlabArrays {
  float *sqrt_tau, *source;
};
struct LinearArrays {
  float *offset, *slope;
};

// The worst that a layer's extremes leave open. Smoother layers are sampled faster, with the same
// result. A steep source function is one that kMaxSourceExcess may limit.
enum class Roughness : char { kSmooth, kSteepSource, kDiscontinuous };

// Where the slabs of one plane read the spline, and where their samples go.
struct SlabSampling {
  Footprint footprint;
  const SlabStencil* stencil;
  const float *log_extinction, *log_source;  // the layer that holds the rays
  const float* sqrt_ordinary;                // null unless some of the layer's gas is averaged
  const float* ahead;                        // as in Sampling
  SlabArrays result;
};

// An EliminationState for each ray.
struct Elimination {
  LinearArrays u;   // at the latest ordinary slab's centre
  float* sqrt_tau;  // of that slab
  float* source;    // S on the lower boundary, and later its rise from the last slab to the top
  Index rays;
};

struct AveragedSlab {
  RayCells extinction;  // the weight is the slab's length
  const float* source;
  // As in SlabSampling, to be prefetched. Null promises that no ordinary slab lies just below.
  const float* sqrt_ordinary;
};

// What an averaged slab keeps if more than its gain is wanted.
struct AveragedMoments {
  LinearArrays mean_u;
  float* tau;
};

// A slab's mean v, and the integral of v over its tau. Until the back substitution reaches an
// ordinary slab, they hold its sqrt_tau and that of the slab below. For an averaged slab, `force`
// holds its tau until then.
struct FluxArrays {
  float *flux, *force;
};

struct FluxPlace {
  const float* upper_v;
  float* on_upper_half;  // the force, which is replaced by that for the slab below
  Index rays;
  float spacing;
  bool is_first, is_last;
};

struct RayKernels {
  // From five taps of the medium's logs to the coefficients of their quadratic B-spline.
  // `sqrt_ordinary` lies as the results do, and is null unless thin gas has ordinary slabs.
  void (*fit_spline)(const Sampling& cells, const float* sqrt_ordinary, float* log_extinction,
                     float* log_source);
  // From three taps of that spline, for some planes of one layer. It may change `slabs`.
  void (*sample_slabs)(std::span<SlabSampling> slabs, Roughness roughness);
  // These add weight * cells to the rays, and weight * rays to the cells.
  void (*gather)(const RayCells& cells, float* rays);
  void (*deposit)(const RayCells& cells, const float* rays);

  // The forward elimination. The gain of an ordinary slab may take the place of its samples. For
  // the first slab, `state.u` comes in with the last two arguments of lower_boundary.
  void (*eliminate_first)(const Elimination& state, LowerBoundary kind, float mu,
                          const SlabArrays& slab, const LinearArrays& gain);
  void (*eliminate_ordinary)(Elimination state, float spacing, SlabArrays slab, LinearArrays gain);
  // `moments` may be null.
  void (*eliminate_averaged)(const Elimination& state, const AveragedSlab& slab,
                             const LinearArrays& gain, const AveragedMoments* moments);
  // Ends a run of ordinary slabs, under layers in which all gas is averaged.
  void (*pass_open_face)(const Elimination& state);
  // Leaves v on the top in `state.u.offset`. `entering` may be null.
  void (*apply_upper_boundary)(const Elimination& state, const float* entering);
  // Fills the slopes of a beam's gain and mean u.
  void (*attenuate)(const float* sqrt_tau, Index rays, float* gain, float* mean_u);

  // Takes v down through a slab. It deposits the gain, or without cells leaves it in its offset.
  void (*back_substitute)(const LinearArrays& gain, Index rays, float* v, const RayCells* cells);
  // These three come before it. The first leaves the mean intensity in its offset.
  void (*find_mean_intensity)(const LinearArrays& u, Index rays, const float* v);
  void (*find_flux)(const LinearArrays& gain, const FluxArrays& result, const FluxPlace& place);
  void (*find_averaged_flux)(const LinearArrays& gain, const FluxArrays& result,
                             const float* upper_v, Index rays);
  // Multiplies the rays' values by the fraction of their cells that is averaged, or by the rest.
  void (*take_fraction)(const RayCells& sqrt_ordinary, bool averaged, float* values);
};

}  // namespace pretilt
