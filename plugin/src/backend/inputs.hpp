// What a back end is told of the host's arrays and of the tables. All pointers are borrowed for one
// call, and null where the host has bound nothing.
#pragma once

#include <optional>
#include <string>

#include "backend/moments.hpp"
#include "backend/settings.hpp"
#include "physics/gas/gas_table.hpp"
#include "physics/opacity/gas_law.hpp"
#include "physics/opacity/table.hpp"
#include "support/grid/host_array.hpp"

namespace pretilt {

// The host's state. Which of the pressure and the density are needed depends on the table.
struct GasArrays {
  const HostArray* temperature;
  const HostArray* pressure;
  const HostArray* density;
};

// A table's band, with the arrays by which it is looked up.
struct TabledBand {
  const OpacityTable* table = nullptr;
  const TableBand* band = nullptr;
  GasArrays gas{};
};

// What the options let into one band, in erg/s/cm^2.
struct GivenFluxes {
  std::optional<double> bottom;  // net, upward
  double beam = 0;               // through a surface that faces the beam
};

// Where one band's medium comes from: a table, or else the host's own extinction and source.
struct BandSource : TabledBand {
  const HostArray* extinction = nullptr;
  const HostArray* source = nullptr;
  const HostArray* bottom_intensity = nullptr;
  const HostArray* top_intensity = nullptr;
  GivenFluxes given{};
  // At most one of these three tells what scatters.
  const HostArray* albedo = nullptr;
  std::optional<double> constant_albedo{};
  TabledBand absorbing{};
  const TableBand* whole = nullptr;  // the extinction that `absorbing` is a part of, in its table

  // If not, its unit of intensity is chosen to suit the gas.
  bool has_source_unit() const { return table != nullptr && !table->is_black_body; }
  bool may_scatter() const { return albedo != nullptr || constant_albedo || whole != nullptr; }
};

struct HostEquationOfState {
  pretilt_equation_of_state function = nullptr;
  void* user = nullptr;
};

// How the gas responds to a gain of energy at fixed density. The first of the four ways that is
// given counts.
struct Thermodynamics {
  const HostArray* heat_capacity = nullptr;  // it is constant, and P follows T
  HostEquationOfState host;
  const GasTable* table = nullptr;
  const GasLaw* built_in = nullptr;

  const HostArray* energy = nullptr;  // for the host's equation of state, or the table
  GasArrays gas{};                    // with a heat capacity, the temperature is enough
};

// All that the transfer needs to know for one call.
struct TransferRequest {
  TransferSettings settings;
  std::vector<BandSource> bands;
  std::optional<BandSource> depth_band{};  // of the vertical optical depth, if that is an output
  SweepOutputs outputs{};
  bool total_source = false;
  // Only with it can sweeps bound the relaxation rate, and the gas be heated.
  std::optional<Thermodynamics> thermodynamics{};
  // Counts the host's changes of options and arrays. A later call with the same number may use the
  // gas as this one has read it, if the host promises that its values are the same.
  Index revision = 0;

  bool may_scatter() const { return std::ranges::any_of(bands, &BandSource::may_scatter); }
};

}  // namespace pretilt
