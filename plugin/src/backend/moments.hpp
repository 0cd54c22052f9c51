// The vectors and the tensor of the radiation field. Each component is a sum over directions of
// something that the rays carry, times one or two components of the direction.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "support/base/angles.hpp"
#include "support/base/constants.hpp"
#include "support/grid/sides.hpp"

namespace pretilt {

struct Moment {
  enum Kind {
    kFlux,   // 4 pi <n v>
    kForce,  // 4 pi <n chi v> / c
    kSecond  // <n n u>, which is the Eddington tensor times the mean intensity
  };
  Kind kind;
  int axis;  // x, y and z are 0, 1 and 2
  int second_axis = 0;

  double factor(const Direction& direction) const {
    const std::array along{direction.x, direction.y, direction.mu};
    return along[axis] * (kind == kSecond ? along[second_axis] : 1);
  }
  // The axes along which it changes its sign in a mirror.
  Reversed odd() const {
    const auto along = [this](int i) {
      return (axis == i) != (kind == kSecond && second_axis == i);
    };
    return {along(0), along(1)};
  }
  // From the solver's units of intensity and length, both in cgs, to this moment's.
  double unit(double intensity, double length) const {
    return kind == kSecond ? intensity
                           : 4 * kPi * intensity / (kind == kForce ? cgs::kLight * length : 1);
  }
};

// In the order of the ABI's fields, from PRETILT_FLUX_X.
constexpr std::array<Moment, 12> kMoments{{{Moment::kFlux, 0},
                                           {Moment::kFlux, 1},
                                           {Moment::kFlux, 2},
                                           {Moment::kForce, 0},
                                           {Moment::kForce, 1},
                                           {Moment::kForce, 2},
                                           {Moment::kSecond, 0, 0},
                                           {Moment::kSecond, 1, 1},
                                           {Moment::kSecond, 2, 2},
                                           {Moment::kSecond, 0, 1},
                                           {Moment::kSecond, 0, 2},
                                           {Moment::kSecond, 1, 2}}};

// What a sweep is to find besides the heating and the fluxes through the top and the bottom.
struct SweepOutputs {
  bool mean_intensity = false;
  std::vector<std::size_t> moments;  // places in kMoments; second moments need the mean too

  bool flux() const {
    return std::ranges::any_of(moments,
                               [](std::size_t i) { return kMoments[i].kind != Moment::kSecond; });
  }
  // Whether rays must also cross the transparent layers at the top.
  bool reach_vacuum() const { return mean_intensity || flux(); }
};

}  // namespace pretilt
