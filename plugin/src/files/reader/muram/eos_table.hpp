#pragma once

#include <string>
#include <vector>

#include "support/base/index.hpp"

namespace pretilt::reader {

// MURaM's equation-of-state table, looked up as MURaM does. docs/reference/files.md gives the
// layout.
class EosTable {
 public:
  EosTable(std::string_view bytes, const std::string& name);

  struct State {
    double temperature, pressure;
  };
  // From the density and the internal energy per volume.
  State at(double density, double energy) const;

 private:
  struct Axis {
    Index nodes;
    double first, last;  // natural logarithms
  };

  Axis energy_{}, density_{};
  double energy_offset_ = 0;                         // erg/g
  std::vector<float> ln_pressure_, ln_temperature_;  // [density][energy]
};

}  // namespace pretilt::reader
