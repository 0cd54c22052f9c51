#pragma once

#include <cmath>
#include <optional>

namespace pretilt {

// Where a rising function is zero, to `tolerance` in its value, or nothing if that is not between
// the two ends. It is false position, with the Illinois rule that keeps both ends moving.
template <class Function>
std::optional<double> find_root(const Function& function, double low, double high,
                                double tolerance) {
  double below = function(low);
  double above = function(high);
  if (!(below <= 0 && above >= 0)) return std::nullopt;
  double root = low;
  int last_side = 0;
  for (int step = 0; step < 200 && below < 0; ++step) {
    root = low + (high - low) * below / (below - above);
    const double value = function(root);
    if (std::abs(value) <= tolerance) break;
    const int side = value < 0 ? -1 : 1;
    (side < 0 ? low : high) = root;
    (side < 0 ? below : above) = value;
    if (side == last_side) (side < 0 ? above : below) /= 2;
    last_side = side;
  }
  return root;
}

}  // namespace pretilt
