// How fast radiation relaxes each cell's temperature: an estimate from the cell's own gas and
// heating, which errs on the fast side. docs/time_steps.md gives the formula and how good it is.
#pragma once

#include "medium/method.hpp"
#include "stepping/heated_gas.hpp"

namespace pretilt {

class Stiffness {
 public:
  Stiffness(const Domain& domain, HeatedGas& gas) : domain_(domain), gas_(gas) {}

  // These three make the estimate, with the bands in order. None is collective.
  void reserve();
  void add_band(const Medium& medium, const Options& options, bool first_band) const;
  void add_cooling(const Planes& heating);

  // The greatest rate on this rank, in 1/s. Thin cells may count for less, if they will be damped.
  double fastest(bool thin_gas_is_damped);
  // Calls visit(layer, cell, rate) for at least those cells whose rate is above `least`.
  void visit_rates(double least, const std::function<void(Index, Index, double)>& visit);
  // The rate times heat capacity and temperature.
  float response(Index layer, Index cell) const { return response_.plane(layer)[cell]; }

 private:
  // Lists the cells in which weight * rate may exceed `least`.
  template <class Weight>
  std::span<const Index> find_candidates(Index layer, double least, const Weight& weight);

  const Domain& domain_;
  HeatedGas& gas_;
  Planes response_;   // -dQ / dln T, erg/s/cm^3
  Planes thickness_;  // extinction over the grid's highest wave number, in the thickest band
  Planes scratch_;    // two planes for each thread
  std::vector<std::pair<float, Index>> bounds_;  // on each layer's rates, the highest first
  std::vector<Index> candidates_;
};

}  // namespace pretilt
