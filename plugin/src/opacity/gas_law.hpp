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
  // Nodes whose float32 bits differ by 2^shift.
  struct Octaves {
    float first;
    int shift;
    Index nodes;

    float node(Index i) const;
    // The lower node, and the share of the upper one.
    std::pair<Index, double> locate(double value) const;
  };

  GasFields known_;
  Octaves temperatures_, known_values_;
  std::vector<double> gas_constants_;  // P / (rho T), erg/g/K; [temperature][known]
};

}  // namespace pretilt
