// One step of a host with the filtered heating, for one Fourier mode of a uniform ideal gas.
// docs/explanations/time_integration.md has the equations.
#pragma once

#include <array>
#include <cmath>
#include <complex>

#include "scheme/heating_filter.hpp"

namespace pretilt::test {

using Complex = std::complex<double>;

// The changes of ln density, of the speed over that of sound, and of ln pressure over gamma; the
// deferred energy, and the estimated other heating times the step, both over the gas's thermal
// energy.
enum ModeVariable : std::uint8_t { kRho, kSpeed, kP, kDeferred, kOther };
using Mode = std::array<Complex, 5>;

// How a host treats a wave whose phase rises by theta from cell to cell.
struct HostScheme {
  const char* name;
  Complex (*derivative)(double theta);  // times the cell's size, for a wave that runs toward +x
  int order;                            // of its Runge-Kutta method
  int substeps;
};

struct LinearCase {
  HostScheme host;
  double cfl;  // (|v| + c) dt / dx
  double mach;
  double stiffness;  // the bound on the rate, times the step
  bool is_thin;
  bool takes_inner_steps = false;  // as a layer does that is stiff as a whole
  double share = 1;                // the true fastest rate over its bound
  double gamma = 5.0 / 3;
  FilterConstants constants{};
  bool knows_sound = true;
  bool estimates = true;  // the other heating; if not, that is bound
};

class LinearStep {
 public:
  LinearStep(const LinearCase& given, double theta) : case_(given) {
    const double sound = given.cfl / (1 + given.mach);
    const auto change = [&](double speed) {
      const Complex slope = given.host.derivative(theta);
      return -speed * (speed > 0 ? slope : -std::conj(slope));
    };
    waves_ = {change(sound * (given.mach + 1)), change(sound * (given.mach - 1)),
              change(sound * given.mach)};
    decay_ = given.share * given.stiffness * (given.is_thin ? 1 : std::pow(std::sin(theta / 2), 2));

    // pretilt does not know gamma, and takes 5/3.
    const auto squared_cfl = static_cast<float>(sound * sound * 5 / 3 / given.gamma);
    const double margin = given.knows_sound ? sound_margin(squared_cfl) : 1;
    const double smooth = given.is_thin ? given.stiffness : 0;
    // The lag of inner steps is two thirds of the default `max_lag`.
    for (parts_ = given.takes_inner_steps ? 2 : 1; parts_ > 1; ++parts_) {
      if (inner_steps_lag(given.stiffness / parts_, smooth / parts_, margin, parts_) <= 0.2) break;
    }
    filter_ =
        heating_filter(given.stiffness / parts_, smooth / parts_, margin, parts_, given.constants);
    if (parts_ > 1) passed_of_mean_ = passed_of_mean(given.stiffness, margin);
    gain_ = estimate_rate(margin, filter_.delay() / parts_, given.constants);
  }

  Mode operator()(const Mode& old) const {
    Complex net = 0;  // with the other heating
    Complex deferred = old[kDeferred];
    for (int part = 0; part < parts_; ++part) {
      const Complex input = (old[kOther] - decay_ * (case_.gamma * old[kP] - old[kRho] + net)) /
                            static_cast<double>(parts_);
      const Complex passed = filter_.passed * (input + filter_.released * deferred);
      deferred = filter_.retained * (deferred + input - passed);
      net += passed;
    }
    deferred += (1 - passed_of_mean_) * net;
    const Complex given = passed_of_mean_ * net - old[kOther];
    // The two sound waves and the entropy wave each move on their own, and all feel the heating.
    const Complex source = given / case_.gamma;
    const Complex forward = integrate(waves_[0], old[kP] + old[kSpeed], source);
    const Complex backward = integrate(waves_[1], old[kP] - old[kSpeed], source);
    const Complex entropy = integrate(waves_[2], old[kP] - old[kRho], source);
    const Complex pressure = (forward + backward) / 2.0;
    const Complex estimate = old[kOther] - gain_ * (given + old[kOther]);
    return {pressure - entropy, (forward - backward) / 2.0, pressure, deferred,
            case_.estimates ? estimate : 0};
  }

  // The log of the greatest eigenvalue's size, from the norm of a high power (Gelfand's formula).
  double growth() const {
    std::array<Mode, 5> power{};  // by column
    for (int i = 0; i < 5; ++i) {
      power[i][i] = 1;
      power[i] = (*this)(power[i]);
    }
    double growth = 0;
    for (int squarings = 1; squarings <= 28; ++squarings) {
      std::array<Mode, 5> square{};
      double norm = 0;
      for (int i = 0; i < 5; ++i) {
        for (int j = 0; j < 5; ++j) {
          for (int k = 0; k < 5; ++k) square[i][j] += power[k][j] * power[i][k];
          norm += std::norm(square[i][j]);
        }
      }
      norm = std::sqrt(norm);
      growth += std::ldexp(std::log(norm), -squarings);
      for (int i = 0; i < 5; ++i) {
        for (int j = 0; j < 5; ++j) power[i][j] = square[i][j] / norm;
      }
    }
    return growth;
  }

 private:
  // For a linear equation, all Runge-Kutta methods of as many stages as their order are this one.
  Complex integrate(Complex rate, Complex value, Complex source) const {
    for (int substep = 0; substep < case_.host.substeps; ++substep) {
      Complex stage = value;
      for (int left = case_.host.order; left > 0; --left) {
        stage = value + (rate * stage + source) / static_cast<double>(left * case_.host.substeps);
      }
      value = stage;
    }
    return value;
  }

  LinearCase case_;
  std::array<Complex, 3> waves_;
  double decay_, gain_;
  int parts_;
  double passed_of_mean_ = 1;
  HeatingFilter<double> filter_;
};

inline double greatest_growth(const LinearCase& given, int wave_numbers = 16) {
  double greatest = -HUGE_VAL;
  for (int i = 1; i <= wave_numbers; ++i) {
    greatest = std::max(greatest, LinearStep(given, kPi * i / wave_numbers).growth());
  }
  return greatest;
}

}  // namespace pretilt::test
