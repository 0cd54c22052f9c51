// Vector loops over the cells of the host's grid.
//
// Inside the solver, lengths count in Grid::unit() and intensities in a per-band unit near the
// typical source. "log" means log2. Rows are padded to whole lines, and kernels work on the pad.
#pragma once

#include <span>

#include "grid/host_array.hpp"

namespace pretilt {

// A cell at or below this log extinction is transparent: it neither absorbs nor emits.
constexpr float kLogTransparent = -70;
constexpr float kTransparent = 0x1p-69F;  // the same for an extinction, with room for rounding
// A larger step in either log between neighbours is a discontinuity: a cubic would overshoot it
// by more than a factor of 2.3. Photospheres reach 8.
constexpr float kRoughJump = 19;
// These keep every product in the solver within float32.
constexpr float kLogOpaque = 40;
constexpr float kLogSourceRange = 50;

// The fractional index along a table's axis is the sum of slope * max(0, x - knot), where x is
// log(value) - exponent. Taking out the exponent keeps the digits of x.
struct AxisMap {
  struct Hinge {
    float knot, slope;
  };
  std::span<const Hinge> hinges;
  int exponent;
  float highest;
  Index nodes;
};

// T, the table's second variable, and density times the unit of length.
struct HostGas {
  HostCells temperature, second, density;
};

// Fractional indices along the table's two axes, and the log of the third.
struct GasSheets {
  Sheet temperature, second, density;
  Index width, rows;
};

struct GasRules {
  AxisMap temperature, second;
  float hottest;                        // K; anything above is suspect
  float cut_temperature, cut_pressure;  // hotter and more rarefied cells are transparent
};

struct GasCounts {
  Index clamped = 0;
  bool suspect = false;  // some value may be invalid; the host's arrays need a closer look
};

struct BandTable {
  const float* log_opacity;  // [second][temperature]
  const float* log_source;   // [temperature]
  Index temperatures, seconds;
};

// Part of one layer of the medium. Its neighbours in x, y and z can be read.
struct MediumPatch {
  const float* log_extinction;
  const float* log_source;
  const float* extinction;  // these two only where `linearise` has filled them
  const float* emission;
  Index width, rows, pitch, plane_size;
};

struct Target {
  float* data;
  Index pitch;
};

struct LayerSurvey {
  float least, most;  // log extinction
  float dimmest;      // log source
  float brightest;    // log emission
  float jump;         // largest step in either log between neighbours, the layer above included
  float steepness;    // largest step to the layer above, where cells turn from thick to thin
};

// Flux through a face = conductance * difference in source / extinction on the face, divided by
// the cell's size across that face.
struct Conductances {
  float x, y, below, above;
};

// Sums over a layer.
struct Diffused {
  double heating = 0;
  double from_below = 0;  // the part that comes through the lower faces
};

// What `collect` makes of a plane of values v.
enum class Harvest {
  kValue,            // v
  kPositiveValue,    // max(v, 0)
  kTimesExtinction,  // chi * v
  kExchange,         // chi * v - emission
  kSource            // S, or 0 where transparent; v is not used
};

struct CellKernels {
  // Pads each row to whole lines with its last value.
  void (*read)(const HostCells& host, Index width, Index rows, Sheet target);
  // The same for the gas, which it locates in the table.
  GasCounts (*locate)(const GasRules& rules, const HostGas& host, const GasSheets& gas);
  void (*look_up)(const BandTable& table, const GasSheets& gas, Sheet log_extinction,
                  Sheet log_source);
  // Replaces values by log(value) - exponent, kept from `least` to `most`. Zero gives `least`.
  void (*take_logs)(Sheet values, Index width, Index rows, int exponent, float least, float most);
  // Extinction and emission from their logs: at the centres, or as means over the cells.
  void (*linearise)(const MediumPatch& medium, bool cell_means, float* extinction, float* emission);
  // A step in plane_size of 0 means that there is no layer above.
  LayerSurvey (*survey)(const MediumPatch& medium, float log_thin, float log_thick);
  // total = scale * heating in the diffusion limit, plus the old total if `add`.
  Diffused (*diffuse)(const MediumPatch& medium, const Conductances& conductances, float scale,
                      bool add, Target total);
  // total = scale * harvest, plus the old total if `add`. Returns the sum of what it added.
  double (*collect)(Harvest harvest, const MediumPatch& medium, const float* values, float scale,
                    bool add, Target total);
  // depth = depth_above + optical distance to the layer above. `path` is the distance.
  void (*deepen)(const MediumPatch& medium, float path, const float* depth_above, Target depth);
};

}  // namespace pretilt
