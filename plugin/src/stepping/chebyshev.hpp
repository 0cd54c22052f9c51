// A damped Runge-Kutta-Chebyshev step of first order (Verwer, Hundsdorfer & Sommeijer 1990). Its
// stable length grows with the square of its stages, each of which evaluates dy/dt once.
#pragma once

#include <cmath>

namespace pretilt {

// increment = keep * increment + seconds * dy/dt, and then y += increment.
struct Stage {
  double keep, seconds;

  template <class T>
  void advance(T& y, T& increment, T slope) const {
    increment = static_cast<T>(keep) * increment + static_cast<T>(seconds) * slope;
    y += increment;
  }
};

class ChebyshevStep {
 public:
  static constexpr int kMostStages = 64;  // more would amplify rounding errors

  // The largest product of a decay rate and the step's length that so many stages bear. It lies
  // between the end of full damping and that of stability, as rates are estimated on the fast side.
  static double reach(int stages, double damping = kLeastDamping) {
    const double angle = damping / stages;
    const double damped = 1 + std::cosh(angle);
    const double stable = 2 * std::cosh(angle);
    return stages * std::tanh(damping) * std::lerp(damped, stable, 0.7) / std::sinh(angle);
  }

  // With the fewest stages that bear this rate, in 1/s. Their spare reach goes into damping, which
  // makes the step more accurate.
  ChebyshevStep(double seconds, double rate, int fewest_stages)
      : seconds_(seconds), stages_(fewest_stages) {
    while (stages_ < kMostStages && !bears(rate)) ++stages_;
    for (double more = 8; more > 1e-6; more /= 2) {
      if (rate * seconds <= reach(stages_, damping_ + more)) damping_ += more;
    }
  }

  int stages() const { return stages_; }
  bool bears(double rate) const { return rate * seconds_ <= reach(stages_, damping_) * (1 + 1e-9); }

  // From 1. After each, y is a stable approximation at some earlier time.
  Stage stage(int j) const {
    const double angle = damping_ / stages_;
    const auto chebyshev = [&](int degree) { return std::cosh(degree * angle); };
    const double length = seconds_ * std::sinh(angle) / (stages_ * std::tanh(damping_));
    if (j == 1) return {0, length / chebyshev(1)};
    return {chebyshev(j - 2) / chebyshev(j), 2 * length * chebyshev(j - 1) / chebyshev(j)};
  }

 private:
  // A whole step leaves at most 1 / cosh(damping) of any mode that should have died: a tenth.
  static constexpr double kLeastDamping = 3;

  double seconds_;
  int stages_;
  double damping_ = kLeastDamping;
};

}  // namespace pretilt
