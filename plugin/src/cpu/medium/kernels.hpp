// The vector loops from the host's gas to the medium. table_loops.hpp defines them.
#pragma once

#include <optional>

#include "physics/gas/gas_nodes.hpp"
#include "scheme/plan/extremes.hpp"
#include "scheme/table_lookup.hpp"
#include "support/grid/host_array.hpp"

namespace pretilt {

// T, the table's second variable, and the density.
struct HostGas {
  HostCells temperature, second, density;
  float unit;                         // of length, cm
  std::optional<HostCells> pressure;  // for the cut, if the second variable is not the pressure
};

// Fractional indices along the table's two axes, and the log of the density.
struct GasSlices {
  Slice temperature, second, density;
  Index width, rows;
};

struct GasCounts {
  Index clamped = 0;
  bool suspect = false;  // some value may be invalid, so the host's arrays need a closer look
};

// Where a look-up leaves dln S / dln T and dln chi / dln T, at fixed density.
struct DerivativeSlices {
  Slice source, extinction;
  AxisMap temperature, second;
  float of_second;  // GasRules::second_by_temperature
};

// Rows that are padded to whole packs. The temperature's comes with the density in it.
struct RealGasRow {
  float *energy, *temperature, *pressure;
  Index width;
};

struct TableKernels {
  // Reads the gas as HostKernels::read does, and finds its place in the table.
  GasCounts (*locate)(const GasRules& rules, const HostGas& host, const GasSlices& gas);
  // The derivatives may be null. If the logs' data are null too, only their extremes are found.
  LayerExtremes (*look_up)(const BandTable& table, const GasSlices& gas, Slice log_extinction,
                           Slice log_source, const DerivativeSlices* derivatives);
  // Returns false if a cell is neither vacuum nor in the table. Both get a temperature of 0.
  bool (*look_up_gas)(const GasNodes& table, const RealGasRow& row, bool is_energy_given);
};

}  // namespace pretilt
