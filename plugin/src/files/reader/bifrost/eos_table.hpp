#pragma once

#include "files/reader/units.hpp"
#include "support/base/index.hpp"

namespace pretilt::reader {

// Bifrost's equation of state, as its tabparam.in describes it.
class BifrostEos {
 public:
  explicit BifrostEos(const std::string& parameter_file);

  // From the density and the internal energy per mass, in cgs. Beyond the table, its edge holds.
  double pressure(double density, double energy) const;
  double temperature(double density, double energy) const;

 private:
  struct Axis {
    Index nodes;
    double first, last;  // natural logarithms
  };
  double look_up(const Values& table, double density, double energy) const;

  Axis density_{}, energy_{};
  Values ln_pressure_, temperature_;  // [density][energy]
};

}  // namespace pretilt::reader
