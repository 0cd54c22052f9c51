#pragma once

#include "cpu/gas/heated_gas.hpp"
#include "cpu/operator.hpp"

namespace pretilt {

// Sums the bound of scheme/relaxation/bound.hpp over the bands of a pass.
class RateBound final : public RateOps {
 public:
  // Of a band that scatters.
  struct Scatterers {
    const Planes &mean_extinction, &planck;
  };

  // `totals` are those of the same pass.
  RateBound(const CpuDomain& domain, HeatedGas& gas, const Totals& totals)
      : domain_(domain), gas_(gas), totals_(totals) {}

  // None of these is collective. Each band is added before its heating is added to the totals.
  void allocate();
  void add_band(const Medium& medium, const std::vector<BoundRules>& rules,
                const Scatterers* scatterers);
  void finish();

  double max_rate(double known, bool damps_thin_gas) override;
  void find_rates(Field& rates) override;
  void damp_fast_cells(double allowed_rate, const Field& other_heating) override;
  void make_perturbation(Field& energy, Field& thermal_energy) override;

  // By cell, the rate times c_V T: -dQ / dln T in erg/s/cm^3.
  const Planes& response() const { return response_; }
  // That of the thickest band, by cell, in 1 / Grid::unit().
  const Planes& extinction() const { return extinction_; }
  // The bound needs these only during a pass.
  std::array<const Planes*, 3> spare_fields() const { return {&by_heating_, &weight_, &fade_}; }

 private:
  // Calls visit(layer, cell, weight * rate) for at least the cells in which that is above `least`,
  // which it may raise. weights(layer) returns the weight as a function of the cell.
  template <class Weights, class Visit>
  void visit_rates(const double& least, const Weights& weights, const Visit& visit);

  const CpuDomain& domain_;
  HeatedGas& gas_;
  const Totals& totals_;
  Planes response_, extinction_;
  Planes by_heating_, weight_, fade_;            // see BoundRows
  std::vector<char> has_weights_;                // by layer: whether those three are filled
  std::vector<std::pair<float, Index>> maxima_;  // bounds on each layer's rates, the highest first
};

}  // namespace pretilt
