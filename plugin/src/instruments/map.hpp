#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "support/grid/sides.hpp"

namespace pretilt::io {

// A map with x fastest and row 0 at the lowest y.
struct Map {
  Index nx = 0, ny = 0;
  double dx = 0, dy = 0;                // cm
  std::vector<float> values;            // NaN where the radiation would have come from outside
  bool open_x = false, open_y = false;  // beyond these sides nothing is known
  Sides sides{};                        // or else this lies beyond them

  // The mean of the values that are not NaN.
  double mean(double if_none = 0) const { return mean_of(std::identity(), if_none); }
  template <class Function>
  double mean_of(const Function& function, double if_none = 0) const {
    double sum = 0;
    double count = 0;
    for (const float value : values) {
      if (std::isnan(value)) continue;
      sum += function(value);
      ++count;
    }
    return count > 0 ? sum / count : if_none;
  }
};

}  // namespace pretilt::io
