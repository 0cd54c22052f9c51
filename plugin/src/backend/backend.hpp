// The interface between the drivers and the processor that holds the cells.
//
// A back end owns every field, and offers operations on whole fields. The drivers decide their
// order, and see only sums and maxima. They know nothing of rays, splines or threads.
//
// An operation is local to the rank unless it is called collective. A local one may throw on one
// rank alone, so wherever it can fail, it belongs where the Communicator shares errors.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>
#include <vector>

#include "backend/inputs.hpp"
#include "parallel/domain/domain.hpp"
#include "support/base/progress.hpp"

namespace pretilt {

// Values in a back end's own memory. Drivers only hold fields, and hand them back to it.
class Field {
 public:
  virtual ~Field() = default;

  // For a field of cells that passes to another back end. The planes cover the subdomain.
  virtual void copy_to(const Planes& planes) const = 0;
};
using OwnedField = std::unique_ptr<Field>;

// A linear combination of fields that have the same extent.
struct Term {
  double factor;
  const Field& field;
};
using Terms = std::initializer_list<Term>;

class FieldOps {
 public:
  virtual ~FieldOps() = default;

  enum class Extent { kCells, kTopFlux };
  // Makes the field if it does not exist yet. Its values are then undefined.
  virtual void allocate(OwnedField& field, Extent extent = Extent::kCells) = 0;
  virtual bool owns(const Field& field) const = 0;
  // Throws unless the host's values are finite, and either signed or not negative.
  virtual void load(const HostArray& array, Field& field, bool is_signed) = 0;
  virtual void store(const Field& field, const HostArray& array) = 0;
  // Sets a field to the sum of up to two terms, which may include the field itself.
  virtual void assign(Field& field, Terms terms) = 0;

  virtual bool are_equal(const Field& a, const Field& b) = 0;
  // The integral over z, summed over this rank's columns.
  virtual double column_integral(const Field& field) = 0;
  // Of (terms / scale), over the cells whose scale is positive.
  struct Norms {
    double max, sum_of_squares;
  };
  virtual Norms relative_norms(Terms terms, const Field& scale) = 0;
};

// The solution of all bands for one state of the gas.
struct SweepPass {
  // An inner step solves the gas as it has been heated, and finds only its heating and fluxes.
  bool is_inner_step = false;
  bool bounds_rates = false;
};

// Local work that may fail, and the maxima that it finds. It shares the reduction of an operation.
struct LocalWork {
  std::function<void()> run = [] {};
  std::span<double> maxima{};
};

// The transfer in LTE, and the totals over the bands.
class TransferOps {
 public:
  virtual ~TransferOps() = default;

  // Takes all the memory that the request could need. The request must outlast the call.
  virtual void prepare(const TransferRequest& request) = 0;

  // Collective. Runs `first`, which may be what prepares the request, and clears the totals.
  virtual void begin_pass(const TransferRequest& request, SweepPass pass,
                          const LocalWork& first) = 0;
  // Collective. Makes the request's next band the medium, and returns whether any of its gas
  // scatters.
  virtual bool load(Index band) = 0;
  // Collective. Sweeps the medium, and adds it to the totals.
  virtual void add_band(const Progress& progress) = 0;
  virtual void end_pass() = 0;
  // Collective.
  virtual void find_optical_depth(const BandSource& band) = 0;

  // In erg/s/cm^3 and erg/s/cm^2.
  virtual Field& heating() = 0;
  virtual Field& top_flux() = 0;
  struct Sums {
    double flux_top, flux_bottom, flux_sides;  // over this rank's columns
    Index clamped_cells;                       // that lie outside the opacity table
    Index discontinuous_layers;                // of the whole box, in the band that has the most
    bool is_finite;
  };
  virtual Sums sums() = 0;
  // Collective. Writes one of the C interface's outputs, except for the relaxation rate.
  virtual void store(int output, const HostArray& array) = 0;
};

// The iteration for a band that scatters, once it is loaded. All but `prepare` are collective.
//
// The ambient intensity L is what a cell remembers of the radiation around it, in cgs. It is J in
// thin gas, and the neighbours' source function in thick gas.
class ScatteringOps {
 public:
  virtual ~ScatteringOps() = default;

  // Takes the memory, after the transfer has been prepared.
  virtual void prepare() = 0;
  // Guesses the source function from an earlier L, or without one by the diffusion approximation.
  virtual void begin(const Field* ambient) = 0;
  // Of the relative corrections to the source function on this rank.
  struct Corrections {
    std::vector<double> squares;  // summed over each layer of the box
    double max;
  };
  // Sweeps the medium, and finds the correction to within a part of this tolerance.
  virtual Corrections find_correction(double tolerance) = 0;
  // The last correction is not over-relaxed.
  virtual void apply_correction(bool is_last) = 0;
  // Adds the band to the totals, with the latest correction, and stores L unless that is null.
  virtual void add_band(Field* ambient) = 0;
};

// The gas while it gains and loses energy at fixed density. The host's arrays stay as they are.
class GasOps {
 public:
  virtual ~GasOps() = default;

  // Starts from the host's state, and copies its temperature unless that field is null. A pass that
  // bounds the rates needs this.
  virtual void load(const Thermodynamics& thermodynamics, Field* temperature) = 0;
  // The next two need this.
  virtual void prepare_to_heat() = 0;
  // Sets the state to the host's, plus this energy in erg/cm^3.
  virtual void heat(Terms added_energy) = 0;
  virtual const Field& temperature() = 0;
};

// The bound on each cell's relaxation rate, in 1/s, from the latest pass that found it.
// docs/explanations/relaxation.md derives it.
class RateOps {
 public:
  virtual ~RateOps() = default;

  // The greatest rate, or `known` if that is greater. Thin cells count less if they will be damped.
  virtual double max_rate(double known, bool damps_thin_gas) = 0;
  virtual void find_rates(Field& rates) = 0;
  // Scales the net heating of each cell whose rate is above the allowed one by their ratio. What
  // the cell then does not emit or absorb is taken from the top flux of its column.
  virtual void damp_fast_cells(double allowed_rate, const Field& other_heating) = 0;
  // Sets `thermal_energy` to c_V T in the cells that radiate, and `energy` to c_V T rate^(1/4)
  // times a noise that is the same on any decomposition.
  virtual void make_perturbation(Field& energy, Field& thermal_energy) = 0;
};

// A host's time step in s, and the number of equal inner steps in which it is taken.
struct Steps {
  double seconds;
  Index count = 1;

  double inner() const { return seconds / static_cast<double>(count); }
};

// The fields that the filter carries from step to step.
struct FilterState {
  OwnedField other_heating;  // the host's, as it was bound or estimated, in erg/s/cm^3
  OwnedField deferred;       // the energy that the gas is still to gain, in erg/cm^3
};

// The low-pass filter on the heating of stiff cells. docs/explanations/time_integration.md has the
// method.
class FilterOps {
 public:
  virtual ~FilterOps() = default;

  // Selects the cells that have deferred energy, and at least those that are too stiff for one
  // inner step. The other operations work on these. Returns their greatest rate.
  virtual double select_cells(const Steps& steps, const FilterState& state) = 0;
  // The cells' lags, delay / (delay + step), summed over each layer of the box. They are the least
  // that are stable in gas at rest, or else those of the filter with its margins.
  virtual std::vector<double> lags(const Steps& steps, bool with_margins) = 0;

  // These two change the heating and the deferred energy. They return the column integral of the
  // energy that the gas does not get. The first is for `seconds` of one inner step of `nominal`,
  // and the second for the mean heating of several inner steps.
  virtual double filter(double seconds, const Steps& nominal, FilterState& state) = 0;
  virtual double filter_mean(double seconds, FilterState& state) = 0;
  // Moves the estimate toward the other heating that would balance the filtered one.
  virtual void estimate_other_heating(double seconds, const Steps& nominal, FilterState& state) = 0;
};

// A back end for one grid and one set of ranks.
struct Backend {
  Domain& domain;
  FieldOps& fields;
  TransferOps& transfer;
  ScatteringOps* scattering;  // null if it cannot scatter
  GasOps& gas;
  RateOps& rates;
  FilterOps& filter;
};

// The fields of the gas that a host has not bound, which a back end derives and presents as if the
// host had. They last until the next call. These operations need no decomposition, and throw if the
// host's values are invalid.
class DerivedGasOps {
 public:
  virtual ~DerivedGasOps() = default;

  struct IdealGasArrays {
    pretilt_array temperature, pressure, heat_capacity;
  };
  // `other` is the internal energy density, or else the pressure.
  virtual IdealGasArrays of_ideal_gas(const IdealGas& law, const HostArray& density,
                                      const HostArray& other, bool is_energy) = 0;
  struct RealGasArrays {
    pretilt_array energy, temperature, pressure;
  };
  // The same for a table, in which every cell must lie that is not vacuum.
  virtual RealGasArrays of_real_gas(const GasTable& table, const HostArray& density,
                                    const HostArray& other, bool is_energy) = 0;
  // The pressure from the density, or the reverse. It is computed once in a call.
  virtual const HostArray& missing_field(const GasLaw& law, const HostArray& temperature,
                                         const HostArray& known) = 0;
};

}  // namespace pretilt
