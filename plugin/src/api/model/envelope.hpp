// A plane-parallel atmosphere and envelope in hydrostatic balance, integrated from the top down.
#pragma once

#include "api/model/mixing_length.hpp"
#include "physics/opacity/table.hpp"

namespace pretilt {

// The Rosseland optical depth at the top of a model.
constexpr double kTopOfModel = 1e-6;

// The q of radiative equilibrium, T^4 = 3/4 Teff^4 (tau + q(tau)). ln(q) is a quadratic B-spline in
// ln(tau), with two knots to a decade from the top to tau = 100, and constant below.
struct HopfFunction {
  std::vector<double> coefficients = std::vector<double>(17, std::log(2.0 / 3));

  struct Value {
    double q, slope;  // dq / dln(tau)
  };
  Value at(double optical_depth) const;
  // Where a coefficient has the most weight.
  static double depth_of(std::size_t coefficient);
};

struct ModelLayer {
  double z, optical_depth;
  ThermalState gas;
  double rosseland;  // cm^2/g
  double escaping;   // the Planck mean, without the bands whose light is trapped
  Convection convection;
};
// From the base up, with z = 0 at an optical depth of 1.
using ModelLayers = std::vector<ModelLayer>;

// Interpolates linearly in ln(tau) among values for each layer.
double at_optical_depth(const ModelLayers& layers, const std::vector<double>& values,
                        double optical_depth);

template <class Of>
std::vector<double> column_of(const ModelLayers& layers, const Of& of) {
  std::vector<double> values(layers.size());
  std::ranges::transform(layers, values.begin(), of);
  return values;
}

struct Envelope {
  StarParameters star;
  const GasTable& gas;
  const OpacityTable& opacity;

  // It ends below both this optical depth and so many pressure scale heights under tau = 1. Throws
  // if it leaves the gas's table.
  ModelLayers integrate(const HopfFunction& hopf, double optical_depth, double scale_heights) const;
};

}  // namespace pretilt
