// Interpolation weights. Two taps are linear. Four or more are the not-a-knot cubic spline
// through that many nodes, which for four is Lagrange's cubic.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "grid/grid.hpp"

namespace pretilt {

constexpr int kMostTaps = 6;
using Weights = std::array<float, kMostTaps>;

class Spline {
 public:
  explicit Spline(std::span<const double> nodes);
  // On the nodes 1 - taps / 2, ..., taps / 2, so that [0, 1] is the middle interval.
  static Spline uniform(int taps);

  int taps() const { return taps_; }
  // The weight of each node at x.
  Weights weights(double x) const;

 private:
  int taps_;
  std::array<double, kMostTaps> nodes_{};
  // Row i: the weights that give the second derivative at node i.
  std::array<std::array<double, kMostTaps>, kMostTaps> curvature_{};
};

// A height as a weighted sum of `count` layers from `first` up. Ghost layers count.
struct LayerBlend {
  Index first = 0;
  int count = 1;
  Weights weights{1};
};

// Interpolation in z, for heights whose layers lie within a given range.
class LayerBlender {
 public:
  LayerBlender(const Grid& grid, Range layers, int taps);
  LayerBlend at(double z) const;

 private:
  const Grid& grid_;
  int taps_;
  Range firsts_;
  std::vector<Spline> splines_;  // by first layer
};

}  // namespace pretilt
