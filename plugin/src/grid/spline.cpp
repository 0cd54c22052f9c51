#include "grid/spline.hpp"

#include <cmath>

namespace pretilt {
namespace {

using Matrix = std::array<std::array<double, kMostTaps>, kMostTaps>;

// Replaces b by the inverse of a times b.
void solve(int n, Matrix a, Matrix& b) {
  for (int i = 0; i < n; ++i) {
    int pivot = i;
    for (int row = i + 1; row < n; ++row) {
      if (std::abs(a[row][i]) > std::abs(a[pivot][i])) pivot = row;
    }
    std::swap(a[i], a[pivot]);
    std::swap(b[i], b[pivot]);
    for (int row = 0; row < n; ++row) {
      if (row == i) continue;
      const double factor = a[row][i] / a[i][i];
      for (int j = 0; j < n; ++j) {
        a[row][j] -= factor * a[i][j];
        b[row][j] -= factor * b[i][j];
      }
    }
  }
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) b[i][j] /= a[i][i];
  }
}

}  // namespace

Spline::Spline(std::span<const double> nodes) : taps_(static_cast<int>(nodes.size())) {
  std::copy(nodes.begin(), nodes.end(), nodes_.begin());
  const int n = taps_;
  if (n < 3) return;
  const auto step = [&](int i) { return nodes[i + 1] - nodes[i]; };
  Matrix equations{};
  for (int i = 1; i < n - 1; ++i) {  // the slope is continuous at inner nodes
    equations[i][i - 1] = step(i - 1) / 6;
    equations[i][i] = (step(i - 1) + step(i)) / 3;
    equations[i][i + 1] = step(i) / 6;
    curvature_[i][i - 1] = 1 / step(i - 1);
    curvature_[i][i] = -1 / step(i - 1) - 1 / step(i);
    curvature_[i][i + 1] = 1 / step(i);
  }
  for (const int end : {0, n - 1}) {
    const int i = end == 0 ? 1 : n - 2;
    if (n == 3) {  // a parabola
      equations[end][end] = 1;
      equations[end][i] = -1;
    } else {  // the third derivative is continuous next to the ends
      equations[end][i - 1] = step(i);
      equations[end][i] = -step(i - 1) - step(i);
      equations[end][i + 1] = step(i - 1);
    }
  }
  solve(n, equations, curvature_);
}

Spline Spline::uniform(int taps) {
  std::array<double, kMostTaps> nodes{};
  const int first = 1 - taps / 2;
  for (int i = 0; i < taps; ++i) nodes[i] = first + i;
  return Spline(std::span(nodes).first(taps));
}

Weights Spline::weights(double x) const {
  int i = 0;
  while (i < taps_ - 2 && x > nodes_[i + 1]) ++i;
  const double step = nodes_[i + 1] - nodes_[i];
  const double after = (x - nodes_[i]) / step;
  const double before = 1 - after;
  const double bend_before = (before * before - 1) * before * step * step / 6;
  const double bend_after = (after * after - 1) * after * step * step / 6;
  Weights result{};
  for (int j = 0; j < taps_; ++j) {
    const double linear = j == i ? before : j == i + 1 ? after : 0;
    result[j] = static_cast<float>(linear + bend_before * curvature_[i][j] +
                                   bend_after * curvature_[i + 1][j]);
  }
  return result;
}

LayerBlender::LayerBlender(const Grid& grid, Range layers, int taps)
    : grid_(grid),
      taps_(static_cast<int>(std::min<Index>(taps, layers.size()))),
      firsts_{layers.begin, layers.end - taps_ + 1} {
  for (Index first = firsts_.begin; first < firsts_.end; ++first) {
    std::array<double, kMostTaps> nodes{};
    for (int i = 0; i < taps_; ++i) nodes[i] = grid.centre(first + i) / grid.unit();
    splines_.emplace_back(std::span(nodes).first(taps_));
  }
}

LayerBlend LayerBlender::at(double z) const {
  const Index above =
      std::upper_bound(grid_.centres.begin(), grid_.centres.end(), z) - grid_.centres.begin();
  const double gap = grid_.centre(above) - grid_.centre(above - 1);
  for (const Index k : {above - 1, above}) {
    if (std::abs(z - grid_.centre(k)) < 1e-9 * gap) return {k};
  }
  const Index first = std::clamp(above - taps_ / 2, firsts_.begin, firsts_.end - 1);
  return {first, taps_, splines_[first - firsts_.begin].weights(z / grid_.unit())};
}

}  // namespace pretilt
