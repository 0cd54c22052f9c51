#pragma once

#include <cmath>
#include <vector>

#include "pretilt/pretilt.h"
#include "support/base/index.hpp"

namespace pretilt::test {

// Doubles on a box, with x fastest. A map has one layer.
struct Field {
  Index nx = 0, ny = 0, nz = 0;
  std::vector<double> values;

  Field() = default;
  Field(Index nx, Index ny, Index nz, double value = 0)
      : nx(nx), ny(ny), nz(nz), values(nx * ny * nz, value) {}

  double& operator()(Index i, Index j, Index k = 0) { return values[(k * ny + j) * nx + i]; }
  double operator()(Index i, Index j, Index k = 0) const { return values[(k * ny + j) * nx + i]; }

  // Sets every cell to value_at(i, j, k).
  template <class Value>
  Field& fill(const Value& value_at) {
    for (Index at = 0; at < nx * ny * nz; ++at) {
      values[at] = value_at(at % nx, at / nx % ny, at / nx / ny);
    }
    return *this;
  }
  Field part(const Box& box) const {
    return Field(box.x.size(), box.y.size(), box.z.size()).fill([&](Index i, Index j, Index k) {
      return (*this)(box.x.begin + i, box.y.begin + j, box.z.begin + k);
    });
  }
  Field layers(Range z) const { return part({{0, nx}, {0, ny}, z}); }
  pretilt_array array() {
    return {sizeof(pretilt_array), values.data(), PRETILT_FLOAT64, 8, 8 * nx, 8 * nx * ny, 1};
  }

  double sum() const {
    double total = 0;
    for (const double value : values) total += value;
    return total;
  }
  double mean() const { return sum() / static_cast<double>(values.size()); }
  // NaN if any value is.
  double largest() const {
    double most = 0;
    for (const double value : values)
      most = std::isnan(value) ? value : std::max(most, std::abs(value));
    return most;
  }
  double least() const { return *std::min_element(values.begin(), values.end()); }
  double norm() const {
    double total = 0;
    for (const double value : values) total += value * value;
    return std::sqrt(total);
  }
};

inline Field operator-(Field a, const Field& b) {
  return a.fill([&](Index i, Index j, Index k) { return a(i, j, k) - b(i, j, k); });
}

inline double relative_error(const Field& found, const Field& expected) {
  return (found - expected).norm() / expected.norm();
}

// rms(found - expected) / mean(expected)
inline double image_error(const Field& found, const Field& expected) {
  return (found - expected).norm() / std::sqrt(found.values.size()) / expected.mean();
}

}  // namespace pretilt::test
