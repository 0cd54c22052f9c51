// The star: its 1D model, and the units that make one input file serve any star. Lengths count in
// pressure scale heights at optical depth 1, and the density and the pressure are near 1 there.
// SPDX-License-Identifier: Apache-2.0 OR BSD-3-Clause
#ifndef SURFACE_STAR_HPP
#define SURFACE_STAR_HPP

#include <memory>

#include "pretilt_athena.hpp"

namespace surface {

// In Athena++'s units, except for the temperature and the entropy, which are in cgs.
struct Gas {
  double density, pressure, temperature, entropy, sound_speed;
};

class Star {
 public:
  // It puts the units into the input, where the drop-in and restarts find them.
  Star(const RegionSize& box, ParameterInput* pin)
      : teff(pin->GetReal("problem", "teff")), solver_(nullptr, pretilt_destroy) {
    pretilt_solver* solver = nullptr;
    pretilt_create(&solver);
    solver_.reset(solver);
    check(pretilt_set_options_file(
        solver, pin->GetOrAddString("pretilt", "options", "pretilt.json").c_str()));

    // How the envelope's entropy depends on Teff shows in a second model.
    constexpr double kHotter = 1.02;
    const double log_g = pin->GetReal("problem", "log_g");
    pretilt_model model = make_model(teff, log_g, kFirstDepth);
    choose_units(model, pin);
    double depth = kFirstDepth;
    while (model.z[0] > box.x1min * length_unit) model = make_model(teff, log_g, depth += 2);
    keep(model);
    entropy_per_ln_teff =
        (make_model(kHotter * teff, log_g, depth).base_entropy - model.base_entropy) /
        std::log(kHotter);
    gravity = std::pow(10, log_g) * length_unit / (velocity_unit * velocity_unit);
    surface_pressure = at_height(0).pressure;
  }

  double time_unit() const { return length_unit / velocity_unit; }
  double pressure_unit() const { return density_unit * velocity_unit * velocity_unit; }
  double gauss_unit() const { return std::sqrt(4 * PI * pressure_unit()); }
  double flux() const { return kStefanBoltzmann * std::pow(teff, 4); }  // erg/s/cm^2
  // The speed at which gas of this density would carry the star's flux as kinetic energy.
  double flux_speed(double density) const {
    return std::cbrt(flux() / (density * density_unit)) / velocity_unit;
  }

  // Of the model, which goes on isothermally above its top.
  Gas at_height(double z) const {
    const auto above = std::upper_bound(z_.begin() + 1, z_.end() - 1, z) - z_.begin();
    const double share = std::min((z - z_[above - 1]) / (z_[above] - z_[above - 1]), 1.0);
    const double fall =
        std::exp(-std::max(z - z_.back(), 0.0) * gravity * density_.back() / pressure_.back());
    const auto between = [&](const std::vector<double>& values) {
      return fall * values[above - 1] * std::pow(values[above] / values[above - 1], share);
    };
    return complete({between(density_), between(pressure_), 0, 0, 0}, PRETILT_GAS_DENSITY);
  }
  Gas on_adiabat(double pressure, double entropy) const {
    return complete({0, pressure, 0, entropy, 0}, PRETILT_GAS_ENTROPY);
  }

  void check(pretilt_status status) const {
    if (status != PRETILT_OK)
      throw std::runtime_error(std::string("pretilt: ") + pretilt_message(solver()));
  }
  pretilt_solver* solver() const { return solver_.get(); }

  static constexpr double kStefanBoltzmann = 5.670374419e-5;
  const double teff;
  double length_unit = 0, density_unit = 0, velocity_unit = 0;  // cgs
  double suggested_dx = 0, suggested_dz = 0;                    // cm
  double gravity = 0, surface_pressure = 0, entropy_per_ln_teff = 0;
  std::string warnings;  // the model's, each on a line

 private:
  static constexpr double kFirstDepth = 6;  // e-folds of the pressure below the surface

  pretilt_model make_model(double temperature, double log_g, double depth) const {
    pretilt_model model{};
    model.struct_size = sizeof model;
    model.teff = temperature;
    model.log_g = log_g;
    model.depth = depth;
    check(pretilt_make_model(solver(), &model));
    return model;
  }

  // The input rounds what it is given, so each unit is read back.
  void choose_units(const pretilt_model& model, ParameterInput* pin) {
    const auto unit = [&](const char* name, double usual) {
      pin->GetOrAddReal("pretilt", name, static_cast<Real>(usual));
      return pin->GetReal("pretilt", name);
    };
    const auto above = std::upper_bound(model.z, model.z + model.layers - 1, 0.0) - model.z;
    length_unit = unit("length_unit", model.scale_height);
    density_unit = unit("density_unit", model.density[above]);
    velocity_unit =
        unit("velocity_unit", std::sqrt(std::pow(10, model.log_g) * model.scale_height));
  }

  void keep(const pretilt_model& model) {
    for (int64_t n = 0; n < model.layers; ++n) {
      z_.push_back(model.z[n] / length_unit);
      density_.push_back(model.density[n] / density_unit);
      pressure_.push_back(model.pressure[n] / pressure_unit());
    }
    suggested_dx = model.dx;
    suggested_dz = model.dz;
    warnings = model.warnings;
  }

  // From the pressure and one other quantity.
  Gas complete(Gas gas, int64_t given) const {
    gas.density *= density_unit;
    gas.pressure *= pressure_unit();
    pretilt_gas request{};
    request.struct_size = sizeof request;
    request.count = 1;
    request.given = PRETILT_GAS_PRESSURE + given;
    request.density = &gas.density;
    request.pressure = &gas.pressure;
    request.temperature = &gas.temperature;
    request.entropy = &gas.entropy;
    request.sound_speed = &gas.sound_speed;
    check(pretilt_evaluate_gas(solver(), &request));
    gas.density /= density_unit;
    gas.pressure /= pressure_unit();
    gas.sound_speed /= velocity_unit;
    return gas;
  }

  std::unique_ptr<pretilt_solver, void (*)(pretilt_solver*)> solver_;
  std::vector<double> z_, density_, pressure_;
};

}  // namespace surface

#endif
