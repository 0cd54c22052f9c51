// A sample of the atmosphere: a few rows of cells through the whole box, along each axis. All ranks
// get the same sample, and so make the same findings.
#pragma once

#include <array>
#include <functional>
#include <span>

#include "api/options/options.hpp"
#include "parallel/domain/communicator.hpp"
#include "physics/opacity/gas_law.hpp"
#include "support/grid/grid.hpp"

namespace pretilt::inspect {

// One cell, in cgs. A gas has no source here, and the host's own medium has no gas.
struct CellSample {
  double temperature = 0, pressure = 0, density = 0, extinction = 0, source = 0;

  bool operator==(const CellSample&) const = default;
};

// What the host has bound: a gas with its opacity, or else its own medium.
struct Atmosphere {
  const HostArray* temperature = nullptr;
  const HostArray* pressure = nullptr;
  const HostArray* density = nullptr;
  const GasLaw* gas_law = nullptr;  // if the pressure or the density is null
  const OpacityTable* table = nullptr;
  const TableBand* band = nullptr;
  std::optional<TransitionRegion> cut{};
  const HostArray* extinction = nullptr;
  const HostArray* source = nullptr;
  bool is_lit_from_below = false;
  const OpacityTable* built_in = nullptr;  // the continuum at 500 nm, with its absorbing part
  std::optional<TableStar> star_of_table{};
  bool has_albedo = false;

  bool is_gas() const { return table != nullptr; }
  // The cell must be in this rank's subdomain. The extinction of a gas is left at zero.
  CellSample at(Index x, Index y, Index z) const;
  double extinction_of(const CellSample& cell) const;
  // The next two functions are for a gas. The source function is in the band's own unit.
  double source_of(const CellSample& cell) const;
  bool is_in_table(const CellSample& cell) const;
};

enum Axis { kAlongX, kAlongY, kAlongZ };

using CellRow = std::vector<CellSample>;
using CellRows = std::vector<CellRow>;

struct Sample {
  std::array<CellRows, 3> along;  // by Axis
  std::string invalid_value;      // describes the first one, with its place
  bool invalid_is_negative = false;
};

// Collective.
Sample take_sample(const Atmosphere& atmosphere, const Grid& grid, Communicator& comm);

// The median of measure(row).
template <class Measure>
double median_over(const CellRows& rows, const Measure& measure) {
  std::vector<double> values;
  for (const CellRow& row : rows) values.push_back(measure(row));
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// The natural logarithm, which stays finite in a vacuum.
double finite_log(double value);

}  // namespace pretilt::inspect
