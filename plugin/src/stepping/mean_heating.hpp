#pragma once

#include "stepping/chebyshev.hpp"
#include "stepping/heated_gas.hpp"

namespace pretilt {

// The radiation of one state, or its mean over a time.
struct Radiation {
  const Planes& heating;   // on the block
  const Planes& flux_map;  // on the window, not yet folded
  double flux_top = 0, flux_bottom = 0;
  double rate = 0;  // the fastest relaxation that inner steps must resolve, on any rank, in 1/s
};

// Follows the gas through a time step, and averages its radiation. Every inner step adds the same
// multiple of its heating and its fluxes, so the means conserve energy as each state does.
class MeanHeating {
 public:
  // Collective. Solves the transfer in the gas as it is now.
  using Transfer = std::function<Radiation()>;

  MeanHeating(Domain& domain, HeatedGas& gas) : domain_(domain), gas_(gas) {}

  // Not collective. The host's other heating may be null.
  void begin(const HostArray* other_heating);
  // Valid after `begin`.
  float other_heating(Index layer, Index cell) const {
    return has_other_heating_ ? other_heating_.plane(layer)[cell] : 0;
  }

  // Collective. Replaces the radiation at the start by its mean. Returns the number of inner steps.
  Index average(Radiation& start, double seconds, Index most_inner_steps, const Transfer& transfer);

 private:
  // An integral over time, with the increment that its last stage added.
  template <class T>
  struct Integral {
    T total{}, increment{};
  };

  void clear();
  void advance(const Stage& stage, const Radiation& radiation);
  void heat_gas(const Radiation& trial, double trial_seconds);
  void mark_temperature();
  double change_since_mark();
  void write_means(Radiation& means) const;

  Domain& domain_;
  HeatedGas& gas_;
  Planes other_heating_, marked_temperature_;
  bool has_other_heating_ = false;
  Integral<Planes> heating_, flux_map_;
  Integral<double> flux_top_, flux_bottom_, time_;
};

}  // namespace pretilt
