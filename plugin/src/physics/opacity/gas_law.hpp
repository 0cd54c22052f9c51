#pragma once

#include "physics/opacity/gas_law_nodes.hpp"
#include "physics/opacity/ionisation.hpp"
#include "physics/opacity/table.hpp"

namespace pretilt {

// The pressure from the density, or the density from the pressure, of an ideal gas whose molecular
// weight follows from ionisation and dissociation in LTE.
class GasLaw {
 public:
  // `known` is kPressure or kDensity.
  GasLaw(const std::vector<Element>& elements, GasFields known);

  GasFields known() const { return known_; }
  GasLawNodes nodes() const {
    return {known_ == GasFields::kDensity, temperatures_, known_values_, gas_constants_.data(),
            energies_.data()};
  }
  double other(double temperature, double known_value) const {
    return nodes().other(temperature, known_value);
  }
  // For messages.
  const char* name_of_other() const {
    return known_ == GasFields::kDensity ? "the pressure that the density gives"
                                         : "the density that the pressure gives";
  }

 private:
  GasFields known_;
  GasLawNodes::LogAxis temperatures_, known_values_;
  std::vector<double> gas_constants_, energies_;
};

}  // namespace pretilt
