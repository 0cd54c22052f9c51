// Steers the inflow: its entropy to the star's Teff, and its pressure to the box's first mass.
// All times come from the 1D model. docs/explanations/open_box.md gives the reasons.
// SPDX-License-Identifier: Apache-2.0 OR BSD-3-Clause
#ifndef SURFACE_STEERING_HPP
#define SURFACE_STEERING_HPP

#include "surface_boundaries.hpp"
#include "surface_star.hpp"

namespace surface {

class Steering {
 public:
  // What a restart needs. Masses are per area, and the flux counts in the star's.
  enum {
    kEntropy,
    kPressure,
    kDensity,
    kGamma,
    kMeanExcess,
    kMeanMassFlux,
    kWantedMass,
    kRecentFlux,
    kStateSize
  };

  // Athena++ overwrites `state` at a restart.
  Steering(const Star& star, const RegionSize& box, Real* state) : star_(star), state_(state) {
    constexpr int kLayers = 200;
    const double dz = (box.x1max - box.x1min) / kLayers;
    for (int n = 0; n < kLayers; ++n) {
      const double z = box.x1min + (n + 0.5) * dz;
      const Gas gas = star.at_height(z);
      sound_time_ += dz / gas.sound_speed;
      if (z < 0) flow_time_ += dz / star.flux_speed(gas.density);
    }
    const Gas bottom = star.at_height(box.x1min);
    state_[kEntropy] = bottom.entropy;
    state_[kPressure] = bottom.pressure;
    state_[kMeanExcess] = state_[kRecentFlux] = 1;
    find_inflow();
  }

  Inflow inflow() const {
    return {state_[kDensity], state_[kPressure],   state_[kGamma],
            star_.gravity,    state_[kMeanExcess], state_[kMeanMassFlux]};
  }
  double entropy() const { return state_[kEntropy]; }  // erg/g/K
  double wanted_mass() const { return state_[kWantedMass]; }
  double recent_teff() const { return star_.teff * std::pow(state_[kRecentFlux], 0.25); }

  // After a step of `dt` that ended at `time`. The last two are as in Inflow.
  void update(double time, double dt, double flux, double mass, double excess, double mass_flux) {
    state_[kMeanExcess] = excess;
    state_[kMeanMassFlux] = mass_flux;
    if (state_[kWantedMass] == 0) state_[kWantedMass] = mass;
    state_[kPressure] += star_.gravity * (state_[kWantedMass] - mass) * dt / (4 * sound_time_);

    // The first flows need two flow times to carry the flux. Then the response slows down, so that
    // the entropy follows the granules' flicker less and less.
    const double response = std::min(3 * flow_time_ + time / 4, 12 * flow_time_);
    state_[kRecentFlux] += (flux - state_[kRecentFlux]) * dt / response;
    if (time > 2 * flow_time_)
      state_[kEntropy] += star_.entropy_per_ln_teff * (1 - flux) / 4 * dt / response;
    find_inflow();
  }

 private:
  void find_inflow() {
    const Gas gas = star_.on_adiabat(state_[kPressure], state_[kEntropy]);
    state_[kDensity] = gas.density;
    state_[kGamma] = gas.density * gas.sound_speed * gas.sound_speed / gas.pressure;
  }

  const Star& star_;
  Real* state_;
  double sound_time_ = 0;  // through the box
  double flow_time_ = 0;   // from the bottom to the surface
};

}  // namespace surface

#endif
