// What the vector loops of images and spectra take and give. Lengths count in Grid::unit(), and
// "log" means log2. Shifts and widths are in ln(wavelength), so they are speeds over that of light.
#pragma once

#include <array>
#include <span>

#include "cpu/rays/kernels.hpp"
#include "physics/lines/zeeman.hpp"
#include "scheme/limits.hpp"
#include "support/grid/planes.hpp"

namespace pretilt {

// One value for each ray of a pack: kPack parallel rays that are neighbours along x.
struct alignas(64) Lanes : std::array<float, kPack> {};

// The gas at one sample of a pack of rays.
struct GasSample {
  enum Field {
    kLogTemperature,
    kLogSecond,   // of the tables' second variable
    kLogDensity,  // times the unit of length
    kRedshift,
    kTurbulence,
    kFieldQ,  // gauss, along the direction of positive Q
    kFieldAcross,
    kFieldToObserver,
    kLogScattering,  // the continuum's S / B
    // In cgs. Like the pressure, both products stay smooth where the temperature jumps.
    kLogDensityTimesT,
    kLogElectronsTimesT,
    kFields
  };
  // Whether the field is a projection of the velocity or of the magnetic field.
  static constexpr bool is_of_vector(Field field) {
    return field == kRedshift || (field >= kFieldQ && field <= kFieldToObserver);
  }
  // By how much a cubic may leave the range of its two nearest values. Vectors have no limit,
  // since one would depend on their direction.
  static constexpr float overshoot(Field field) {
    if (field == kLogTemperature) return kTemperatureOvershoot;
    if (field < kRedshift || field >= kLogScattering) return kImageOvershoot;
    return field == kTurbulence ? 0 : 1e30F;
  }

  std::array<Lanes, kFields> fields;
};

constexpr int kGasTaps = 4;
constexpr Index kGasTileWidth = 2 * kPack;
constexpr Index kGasTileRows = 4;

// The cells from which one sample of a tile of rays is interpolated.
struct GasStencil {
  const AxisWeights &x, &y, &z;
  // Along an axis on which the rays meet the cells' centres, only their own cells are read.
  bool interpolates_x, interpolates_y;
  std::array<const float*, kMaxTaps> first;  // the first ray's first cell, in each layer
  Index pitch;
  Index width, rows;  // of the tile; the width is in whole packs
};

// The samples of a pack of rays, from the observer inward. A segment joins two samples.
struct SampledRays {
  std::span<const GasSample> gas;
  std::span<const float> lengths;  // of the segments
  std::span<const float> heights;  // of the samples, cm
};

// An axis whose nodes are evenly spaced in the log.
struct LogAxis {
  float first, per_log;
  Index nodes;
};

// Tables of the gas are [second][temperature], and hold logs for each unit of density.
struct GasAxes {
  LogAxis temperature, second;
};

// How the gas emits and absorbs in one image.
struct EmissionModel {
  enum Kind { kContinuum, kFreeFree, kOpticallyThin };
  static constexpr int kLogNumberUnit = 30;  // of particles in a cm^3

  Kind kind = kContinuum;
  GasAxes axes{};
  // Of the continuum, or else of the cool gas that absorbs optically thin emission.
  const float* log_extinction = nullptr;
  float photon = 0;  // h nu / k, K
  bool scatters = false;
  const float* log_electrons = nullptr;  // null if the host gives the electron density
  float log_nuclei = 0;                  // of hydrogen, for each unit of density
  float helium = 0;                      // nuclei for each of hydrogen
  // Functions of the temperature. Optically thin emission has the instrument's response. Free-free
  // has the extinction for one electron and one particle with no, one or two charges.
  LogAxis curve_temperature{};
  std::array<const float*, 3> curves{};
  float unit = 1;        // of the intensity, cgs
  float refinement = 1;  // sub-segments for each unit of change
};

// The formal solution of a pack of rays, from the observer down to their latest sample.
struct RayState {
  Lanes tau, intensity;
  Lanes height;            // where tau reached that of the surface, or else the latest one; cm
  Lanes sqrt_chi, source;  // at the latest sample; only a band's image keeps them
};

// Six taps need larger tiles than four do, or the cells around a tile would cost as much as its
// own.
constexpr Index kBandTileWidth = kMaxTileWidth;
constexpr Index kBandTileRows = kMaxTileRows;

// The rays of a band's image cross this segment to their next sample.
struct BandSegment {
  float length;    // 0 for the first sample
  float from, to;  // heights, cm
  float surface_tau;
};

constexpr Index kSegmentsTogether = 8;

// The constants of one spectral line.
struct LineConstants {
  Index species;
  float log_strength;  // of the extinction's integral over sqrt(pi), for an atom of unit weight
  float excitation;    // K, times log2(e)
  Damping damping;
  float damping_exponent;  // of the temperature, in the damping by atoms; from 0 to 0.5
  float log_wing;          // log_strength, plus the log of its damping's maximum over the typical
  std::span<const ZeemanComponent> pattern;
  float splitting;  // the largest shift of a component, for each gauss
};

// The lines and the continuum of one wavelength interval, over which the continuum is linear.
struct LineTables {
  // One stage of one element.
  struct Species {
    const float* log_atoms;  // over their partition function
    float thermal;           // squared Doppler width for each kelvin
  };
  GasAxes axes;
  std::array<EmissionModel, 2> ends;  // the continuum at both ends of the interval
  const float* log_strongest;  // the largest sum of one species's lines, in log_strength's unit
  float min_thermal;
  const float *log_atoms, *log_electrons;  // the perturbers in a cm^3
  Damping typical_damping;
  float turbulence;  // added in quadrature
  float splitting;   // the largest of any line
  // A line is cut off where it adds less than this fraction to the continuum's extinction, and less
  // than negligible / typical_nodes to a segment's optical depth. Hidden gas may err more.
  float negligible;
  float typical_nodes;
  float log_length;  // Grid::unit()
  std::span<const Species> species;
  std::span<const LineConstants> lines;
  std::span<const GasSample::Field> fields;  // the other fields are zero

  bool has_flat_continuum() const { return ends[0].photon == ends[1].photon; }
};

// How much the gas changes between the samples of a pack of rays.
struct Changes {
  Lanes* by_segment;        // about 1 for each node that the transfer should have there
  Lanes& visible_segments;  // the gas behind them is hidden
};

// The gas at a node, whatever the wavelength. Node 0 is nearest to the observer.
struct NodeOptics {
  Lanes place;                        // as a fractional index among the samples
  Lanes length;                       // to the next node
  Lanes height;                       // cm
  Lanes continuum, source;            // chi and B at the interval's first end
  Lanes continuum_rise, source_rise;  // to its other end
  Lanes scattered;                    // what scattering adds to the continuum's emissivity
  Lanes midpoint_excess;              // B halfway to the next node, less the mean of both
  Lanes per_kelvin, log_t4;           // 1 / T, and the log of T / 10,000 K
  Lanes atoms, electrons;             // the perturbers
  Lanes negligible;                   // extinction
  Lanes redshift, field;
  // sin^2 g, sin^2 g cos 2c, sin^2 g sin 2c and cos g of the field's inclination g and azimuth c.
  Lanes sin2, q, u, v;
};

// The extinction of a line of unit strength from the ground level, over the negligible one.
struct SpeciesOptics {
  Lanes log_peak;  // at the centre, if there were no damping
  Lanes log_wing;  // at unit distance, with the typical damping
  Lanes width, per_width;
};

// The nodes of a pack of rays. The transfer starts with I = S at the last one, whose length is 0.
struct RayNodes {
  std::span<NodeOptics> nodes;
  SpeciesOptics* species;  // [species][node]
  bool scatters = false;
};

// No line's Gaussian core counts beyond this many Doppler widths, where it is down to 1e-11.
constexpr float kCoreWidths = 5;

// How far a line extends from its rest wavelength, on any ray of a pack.
struct LineExtent {
  float core;  // with its shifts and its splitting; far below 0 if the line counts nowhere
  float wing;  // beyond the core
};

constexpr Index kWavelengthsTogether = 16;

// A line, and the offsets of some wavelengths from its centre.
struct LineOffsets {
  const LineConstants* line;
  // If its species has less at its excitation, the line reaches none of the wavelengths.
  float min_log_wing;
  float min_offset, max_offset;
  std::array<float, kWavelengthsTogether> offsets;
};

// The emergent Stokes vectors go to stokes[parameter][wavelength * pitch].
struct StokesOutput {
  std::span<const float> places;  // of the wavelengths within their interval, from 0 to 1
  bool polarised;                 // if not, only I is found, and the field is ignored
  std::array<float*, 4> stokes;
  Index pitch;
  std::array<Lanes, 2> gains;  // factors at the interval's ends
  float* height = nullptr;     // of tau = 1, laid out as a parameter is
  Lanes* dtau = nullptr;       // scratch for the height, for each node and wavelength
};

// A tile's packs are numbered down its first column of packs, then down the second, and so on.
struct ObserveKernels {
  // Interpolates one field onto gas[pack * pitch].
  void (*sample_gas)(const GasStencil& cells, GasSample::Field field, GasSample* gas, Index pitch);
  // Crosses up to kSegmentsTogether segments, which read up to two samples beyond the last one.
  // Returns false once all the rays are opaque or have ended.
  bool (*march_gas)(const EmissionModel& model, const SampledRays& rays, Range segments,
                    float surface_tau, RayState& state);
  // Samples a band for a whole tile, and crosses the segment to there. Returns false once all the
  // rays are opaque. Vertical rays read only their own columns, at which `cells` then starts.
  bool (*march_band)(const Sampling& cells, bool is_vertical, const BandSegment& segment,
                     RayState* tile);

  void (*find_changes)(const LineTables& tables, const SampledRays& rays, const Changes& changes);
  // Fills the optics of nodes that have their places and lengths, and the extent of each line.
  void (*find_optics)(const LineTables& tables, const SampledRays& rays, const RayNodes& nodes,
                      LineExtent* extents);
  void (*transfer)(const RayNodes& rays, std::span<const LineOffsets> lines,
                   const StokesOutput& result);
  // The Voigt function H and the Faraday-Voigt function L that `transfer` uses, for the tests.
  void (*faddeeva)(const Lanes& damping, const Lanes& offset, Lanes& voigt, Lanes& faraday);
};

}  // namespace pretilt
