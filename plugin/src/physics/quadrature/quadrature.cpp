#include "physics/quadrature/quadrature.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace pretilt {
namespace {

// Carlson's (1963) set A of the given order. The squared cosines are evenly spaced, and points
// that differ by a permutation of the axes share a weight. `weights` runs from the points
// nearest an axis to those nearest the diagonal.
Quadrature carlson(int order, const std::vector<double>& weights) {
  const int levels = order / 2;
  const auto cosine = [&](int level) { return std::sqrt((1 + 6.0 * level) / (3 * (order - 1))); };
  Quadrature set;
  double total = 0;
  for (int k = 0; k < levels; ++k) {
    for (int j = 0; j + k < levels; ++j) {
      const int i = levels - 1 - j - k;
      const double weight = weights[levels - 1 - std::max({i, j, k})];
      const double phi = std::atan2(cosine(j), cosine(i)) * 180 / kPi;
      for (const double azimuth : {phi, 180 - phi, 180 + phi, 360 - phi}) {
        set.push_back({cosine(k), azimuth, weight});
        total += weight;
      }
    }
  }
  for (RayPair& pair : set) pair.weight /= total;
  return set;
}

// The Legendre polynomials of degree n and n - 1.
std::array<double, 2> legendre(int n, double x) {
  std::array<double, 2> p{1, 0};
  for (int i = 1; i <= n; ++i) p = {((2 * i - 1) * x * p[0] - (i - 1) * p[1]) / i, p[0]};
  return p;
}

// The roots inside (-1, 1) of a polynomial of degree n whose roots are spread like Legendre's.
template <class Polynomial>
std::vector<double> roots(int n, const Polynomial& polynomial) {
  std::vector<double> found;
  const int brackets = 8 * n + 1;
  for (int i = 1; i + 1 < brackets; ++i) {
    double low = -std::cos(kPi * i / brackets);
    double high = -std::cos(kPi * (i + 1) / brackets);
    const bool negative_below = polynomial(low) < 0;
    if (negative_below == (polynomial(high) < 0)) continue;
    for (int halving = 0; halving < 60; ++halving) {
      const double middle = (low + high) / 2;
      ((polynomial(middle) < 0) == negative_below ? low : high) = middle;
    }
    found.push_back(low);
  }
  return found;
}

// Gauss's or Radau's rule on 0 < mu <= 1, times evenly spaced azimuths.
Quadrature product_set(bool radau, int n, int azimuths) {
  const auto polynomial = [&](double x) {
    const auto [p, previous] = legendre(n, x);
    return radau ? p - previous : p;
  };
  Quadrature set;
  for (const double x : roots(n, polynomial)) {
    const double scaled = n * legendre(n, x)[1];
    const double weight = (radau ? (1 + x) / 2 : 1 - x * x) / (scaled * scaled);
    for (int j = 0; j < azimuths; ++j) {
      set.push_back({(1 + x) / 2, 360.0 * j / azimuths, weight / azimuths});
    }
  }
  if (radau) set.push_back({1, 0, 1.0 / (n * n)});
  return set;
}

}  // namespace

std::optional<Quadrature> named_quadrature(std::string_view name) {
  if (name == "a4") return carlson(4, {1});
  if (name == "a6") return carlson(6, {11.0 / 60, 9.0 / 60});
  if (name == "a8") return carlson(8, {0.12698138, 0.091383524, 0.070754692});
  if (!name.starts_with("gauss-") && !name.starts_with("radau-")) return std::nullopt;
  const char* const end = name.data() + name.size();
  int polar = 0;
  int azimuths = 0;
  const char* const cross = std::from_chars(name.data() + 6, end, polar).ptr;
  if (cross == end || *cross != 'x' || std::from_chars(cross + 1, end, azimuths).ptr != end ||
      polar < 1 || polar > kMostPolarAngles || azimuths < 1 || azimuths > kMostAzimuths) {
    return std::nullopt;
  }
  return product_set(name.starts_with("radau"), polar, azimuths);
}

SecondMoments second_moments(const Quadrature& quadrature) {
  SecondMoments moments;
  double xy = 0;
  double xz = 0;
  double yz = 0;
  for (const RayPair& pair : quadrature) {
    const Direction n = pair.direction();
    moments.xx += pair.weight * n.x * n.x;
    moments.yy += pair.weight * n.y * n.y;
    moments.zz += pair.weight * n.mu * n.mu;
    xy += pair.weight * n.x * n.y;
    xz += pair.weight * n.x * n.mu;
    yz += pair.weight * n.y * n.mu;
  }
  moments.diagonal = std::abs(xy) + std::abs(xz) + std::abs(yz) < 1e-6;
  return moments;
}

}  // namespace pretilt
