#include "files/io/spectra/disc.hpp"

#include "support/base/angles.hpp"

namespace pretilt::io {

// Radau's rule on 0 <= mu <= 1, whose fixed node at the limb sends no flux. The others are the
// roots of P(n) + P(n + 1) in x = 2 mu - 1.
std::vector<DiscRay> rays_over(const Disc& disc) {
  const auto n = static_cast<unsigned>(disc.inclinations);
  const auto azimuths = static_cast<double>(disc.azimuths);
  const auto is_positive = [&](double x) {
    return std::legendre(n, x) + std::legendre(n + 1, x) > 0;
  };
  std::vector<DiscRay> rays;
  for (unsigned root = 0; root < n; ++root) {
    // One root lies in each of these even steps of the arc cosine.
    double low = std::cos(kPi * (root + 1.25) / (n + 1));
    double high = std::cos(kPi * (root + 0.25) / (n + 1));
    for (int halving = 0; halving < 52; ++halving) {
      const double middle = (low + high) / 2;
      (is_positive(middle) == is_positive(low) ? low : high) = middle;
    }
    const double mu = (1 + low) / 2;
    const double weight = (1 - mu) / std::pow((n + 1) * std::legendre(n, low), 2);
    for (Index j = 0; j < disc.azimuths; ++j) {
      // Neighbouring rings interleave, to see the box from more sides.
      const double turn = (static_cast<double>(j) + 0.5 * (root % 2)) / azimuths;
      rays.push_back({mu, 360 * turn, 2 * kPi * mu * weight / azimuths});
    }
  }
  return rays;
}

}  // namespace pretilt::io
