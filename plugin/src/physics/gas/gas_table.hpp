// Equations of state as tables. scheme/gas_lookup.hpp interpolates in them.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "physics/gas/gas_nodes.hpp"
#include "physics/opacity/ionisation.hpp"
#include "pretilt/pretilt.h"

namespace pretilt {

struct IdealGas {
  double gamma, molecular_weight;
};

class GasTable {
 public:
  // The built-in gas, whose energy is counted from cold molecules.
  explicit GasTable(const std::vector<Element>& elements);
  explicit GasTable(const IdealGas& law);
  // A host's own. Throws if it cannot be an equation of state.
  explicit GasTable(const pretilt_gas_table& given);

  GasNodes nodes() const;
  double fingerprint() const { return fingerprint_; }
  // For a message about a state that is not in the table: what the table covers.
  std::string coverage() const;

 private:
  void set_axes(Index densities, const std::array<double, 2>& log10_densities, Index energies,
                const std::array<double, 2>& log10_energies);

  std::string name_;
  GasAxis density_{}, energy_{};
  double energy_offset_ = 0;
  double fingerprint_ = 0;  // of a host's table; the options decide the others
  std::vector<float> log_temperature_, log_pressure_ratio_, entropy_;
};

}  // namespace pretilt
