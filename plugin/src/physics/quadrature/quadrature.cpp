#include "physics/quadrature/quadrature.hpp"

#include <algorithm>
#include <charconv>

#include "support/base/polar_nodes.hpp"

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

// Gauss's or Radau's rule on 0 < mu <= 1, times evenly spaced azimuths.
Quadrature product_set(bool radau, int n, int azimuths) {
  Quadrature set;
  for (const auto& [mu, weight] : polar_nodes(radau, n)) {
    for (int j = 0; j < azimuths; ++j) {
      set.push_back({mu, 360.0 * j / azimuths, weight / azimuths});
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
      polar < 1 || polar > kMaxPolarAngles || azimuths < 1 || azimuths > kMaxAzimuths) {
    return std::nullopt;
  }
  return product_set(name.starts_with("radau"), polar, azimuths);
}

Quadrature with_mirror_images(Quadrature set, Sides sides) {
  // The image of the azimuth phi is `turn` - phi.
  for (const auto& [side, turn] : {std::pair{sides.x, 180.0}, {sides.y, 0.0}}) {
    if (side != Side::kMirror) continue;
    Quadrature both = set;
    for (RayPair& pair : both) pair.weight /= 2;
    for (const RayPair& pair : set) {
      const RayPair image{pair.mu, turn - std::fmod(pair.phi, 360), pair.weight / 2};
      const Direction wanted = image.direction();
      const auto same = std::ranges::find_if(both, [&](const RayPair& other) {
        return other.mu == image.mu &&
               std::hypot(other.direction().x - wanted.x, other.direction().y - wanted.y) < 1e-13;
      });
      if (same == both.end()) {
        both.push_back(image);
      } else {
        same->weight += image.weight;
      }
    }
    set = std::move(both);
  }
  return set;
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
