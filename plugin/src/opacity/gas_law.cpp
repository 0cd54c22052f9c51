#include "opacity/gas_law.hpp"

#include <cmath>

namespace pretilt {
namespace {

// In log10. Beyond these ends the gas is all molecules or all ions, so the weight stays as it is.
constexpr double kCoolestLogGas = 3.2;
constexpr double kLogTemperatureStep = 0.01;
constexpr Index kGasTemperatures = 241;
constexpr double kLogKnownStep = 0.25;
constexpr Index kKnownValues = 57;

constexpr double kGasConstant = cgs::kBoltzmann / cgs::kAtomicMass;

}  // namespace

GasLaw::GasLaw(const std::vector<Element>& elements, GasFields known)
    : known_(known), least_log_known_(known == GasFields::kDensity ? -16 : -4) {
  for (Index i = 0; i < kGasTemperatures; ++i) {
    const double temperature =
        std::pow(10.0, kCoolestLogGas + kLogTemperatureStep * static_cast<double>(i));
    const Isotherm gas(elements, temperature);
    for (Index j = 0; j < kKnownValues; ++j) {
      const double value =
          std::pow(10.0, least_log_known_ + kLogKnownStep * static_cast<double>(j));
      const GasState state =
          known == GasFields::kDensity ? gas.at_density(value) : gas.at_pressure(value);
      weights_.push_back(kGasConstant * state.density * temperature / state.pressure);
    }
  }
}

double GasLaw::other(double temperature, double known_value) const {
  if (temperature == 0 || known_value == 0) return 0;
  const auto locate = [](double value, double first, double step, Index nodes) {
    const double index = std::clamp((std::log10(static_cast<float>(value)) - first) / step, 0.0,
                                    static_cast<double>(nodes - 1));
    const Index node = std::min(static_cast<Index>(index), nodes - 2);
    return std::pair(node, index - static_cast<double>(node));
  };
  const auto [i, hotter] =
      locate(temperature, kCoolestLogGas, kLogTemperatureStep, kGasTemperatures);
  const auto [j, denser] = locate(known_value, least_log_known_, kLogKnownStep, kKnownValues);
  const double* const cool = &weights_[i * kKnownValues + j];
  const double* const hot = cool + kKnownValues;
  const double weight = (1 - hotter) * (cool[0] + denser * (cool[1] - cool[0])) +
                        hotter * (hot[0] + denser * (hot[1] - hot[0]));
  const double pressure_per_density = kGasConstant * temperature / weight;
  return known_ == GasFields::kDensity ? known_value * pressure_per_density
                                       : known_value / pressure_per_density;
}

}  // namespace pretilt
