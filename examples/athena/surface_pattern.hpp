// A random pattern of the size of granules, with a variance of 1. It is the same on all ranks.
// SPDX-License-Identifier: Apache-2.0 OR BSD-3-Clause
#ifndef SURFACE_PATTERN_HPP
#define SURFACE_PATTERN_HPP

#include <array>
#include <cmath>
#include <random>

#include "../athena.hpp"
#include "../mesh/mesh.hpp"

namespace surface {

class Pattern {
 public:
  explicit Pattern(const RegionSize& box) {
    constexpr double kGranule = 10;  // scale heights, in any star
    std::mt19937 random;
    const auto uniform = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
    const auto fitting = [](double number, double width) {
      return 2 * PI / width * std::round(number * width);
    };
    for (Wave& wave : waves_) {
      const double number = (0.5 + 1.5 * uniform()) / kGranule;
      const double angle = box.nx3 > 1 ? 2 * PI * uniform() : 0;
      wave = {fitting(number * std::cos(angle), box.x2max - box.x2min),
              fitting(number * std::sin(angle), box.x3max - box.x3min), 2 * PI * uniform()};
    }
  }
  double operator()(double x2, double x3) const {
    double sum = 0;
    for (const Wave& wave : waves_) sum += std::sin(wave.k2 * x2 + wave.k3 * x3 + wave.phase);
    return sum * std::sqrt(2.0 / static_cast<double>(waves_.size()));
  }

 private:
  struct Wave {
    double k2, k3, phase;
  };
  std::array<Wave, 32> waves_{};
};

}  // namespace surface

#endif
