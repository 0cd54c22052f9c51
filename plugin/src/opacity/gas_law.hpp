#pragma once

#include "opacity/ionisation.hpp"
#include "opacity/table.hpp"

namespace pretilt {

// The pressure from the density, or the density from the pressure, of an ideal gas whose molecular
// weight follows from ionisation and dissociation in LTE.
class GasLaw {
 public:
  // `known` is kPressure or kDensity.
  GasLaw(const std::vector<Element>& elements, GasFields known);

  GasFields known() const { return known_; }
  // All in cgs. Neither argument may be negative or NaN.
  double other(double temperature, double known_value) const;

 private:
  GasFields known_;
  double least_log_known_;       // log10
  std::vector<double> weights_;  // per particle, in atomic mass units; [temperature][known]
};

}  // namespace pretilt
