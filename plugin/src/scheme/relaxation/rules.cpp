#include "scheme/relaxation/rules.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "support/grid/spline.hpp"

namespace pretilt {
namespace {

using Axes = std::array<double, 3>;

// The flux at the lower boundary is extrapolated from the four lowest layers. That makes a zigzag
// which halves from layer to layer decay at 9/2 of a face's conductance, where the fastest mode
// inside has 4.
constexpr Index kBottomLayers = 4;
constexpr double kBottomFactor = 9.0 / 8;
// The ghost above the top continues a parabola, so that layer's mean is (7 a - 2 b + c) / 6 of the
// highest three coefficients.
constexpr double kTopFactor = 10.0 / 6;

// Along one axis, the sum of the absolute weights with which cells enter a cell's mean of the
// spline. A quadratic B-spline's mean is (1, 4, 1) / 6 of its coefficients.
double spline_mean_factor() {
  std::array<double, kFitTaps + 2> weights{};
  for (int tap = 0; tap < kFitTaps; ++tap) {
    for (int m = 0; m < 3; ++m) {
      weights[tap + m] += fit_weights().weights[tap] * (m == 1 ? 4.0 : 1.0) / 6;
    }
  }
  return std::accumulate(weights.begin(), weights.end(), 0.0,
                         [](double sum, double weight) { return sum + std::abs(weight); });
}

// The weight of a cell in the coefficient so many cells away, if all beyond it have the same value.
double end_weight(int distance) {
  const auto weights = fit_weights().weights;
  return std::accumulate(weights.begin() + kFitTaps / 2 + distance, weights.end(), 0.0);
}

// How many times faster the log of the source changes on an open face than in the cell behind it.
// The face lies halfway to the ghost, whose parabola gives it (4 a - 3 b + c) / 2 of the last three
// coefficients. Those change most if the limiter holds the cells' own ghost constant.
double open_face_factor() { return (4 * end_weight(0) - 3 * end_weight(1) + end_weight(2)) / 2; }

// What the spline makes of a wave along one axis.
struct Wave {
  double mean;       // over a cell
  double curvature;  // over that of a zigzag's second difference
};

std::vector<Wave> waves() {
  constexpr int kIntervals = 8;
  std::vector<Wave> all;
  for (int n = 0; n <= kIntervals; ++n) {
    const double angle = kPi * n / kIntervals;
    double fit = 0;
    for (int tap = 0; tap < kFitTaps; ++tap) {
      const int offset = tap - kFitTaps / 2;
      fit += fit_weights().weights[tap] * std::cos(offset * angle);
    }
    all.push_back({fit * (2 + std::cos(angle)) / 3, fit * (1 - std::cos(angle)) / 2});
  }
  return all;
}

// The fastest decay of any wave under rays in thick gas, over that in the diffusion limit.
double thick_factor(const Axes& conductances, const std::vector<Wave>& waves) {
  double greatest = 0;
  for (const Wave& x : waves) {
    for (const Wave& y : waves) {
      for (const Wave& z : waves) {
        greatest = std::max(greatest, conductances[0] * x.curvature * y.mean * z.mean +
                                          conductances[1] * x.mean * y.curvature * z.mean +
                                          conductances[2] * x.mean * y.mean * z.curvature);
      }
    }
  }
  return greatest / (conductances[0] + conductances[1] + conductances[2]);
}

struct DirectionMeans {
  Axes cosines{};  // of their absolute values
  std::array<Axes, 3> products{};
};

DirectionMeans means_of(const Quadrature& quadrature) {
  DirectionMeans means;
  for (const RayPair& pair : quadrature) {
    const Direction direction = pair.direction();
    const Axes along{direction.x, direction.y, direction.mu};
    for (int a = 0; a < 3; ++a) {
      means.cosines[a] += pair.weight * std::abs(along[a]);
      for (int b = 0; b < 3; ++b) means.products[a][b] += pair.weight * along[a] * along[b];
    }
  }
  return means;
}

}  // namespace

float highest_wave_number(const Grid& grid, Index layer) {
  const auto squared = [&](double size, Index cells) {
    return cells > 1 ? std::pow(2 * grid.unit() / size, 2) : 0;
  };
  return static_cast<float>(std::sqrt(squared(grid.dx, grid.nx) + squared(grid.dy, grid.ny) +
                                      squared(grid.thickness(layer), 2)));
}

std::vector<BoundRules> bound_rules(const Grid& grid, const Quadrature& quadrature) {
  const DirectionMeans means = means_of(quadrature);
  const std::vector<Wave> all_waves = waves();
  const double axis_factor = spline_mean_factor();
  const double sideways_factor =
      std::pow(axis_factor, (grid.nx > 1 ? 1 : 0) + (grid.ny > 1 ? 1 : 0));
  std::vector<BoundRules> layers;
  Axes last_conductances{};
  double factor = 0;
  for (Index k = grid.subdomain.z.begin; k < grid.subdomain.z.end; ++k) {
    // Nothing flows along an axis of one cell.
    const Axes per_size{grid.nx > 1 ? grid.unit() / grid.dx : 0,
                        grid.ny > 1 ? grid.unit() / grid.dy : 0, grid.unit() / grid.thickness(k)};
    Axes conductances{};
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) {
        conductances[a] += std::abs(means.products[a][b]) * per_size[a] * per_size[b];
      }
    }
    if (std::exchange(last_conductances, conductances) != conductances) {
      factor = thick_factor(conductances, all_waves);
    }
    const bool is_top = k == grid.nz - 1;
    BoundRules& rules = layers.emplace_back();
    rules.thin_factor = static_cast<float>(sideways_factor * (is_top ? kTopFactor : axis_factor));
    rules.neighbour_weight = static_cast<float>(end_weight(1));
    rules.is_end_layer = is_top || k == 0;
    // A black body's flux, over 4 pi S, is half the mean cosine.
    rules.open_face = static_cast<float>(means.cosines[2] / 2 * per_size[2]);
    rules.thin_end_factor = static_cast<float>(kTopFactor);
    rules.opaque_end_factor = static_cast<float>(open_face_factor());
    for (int a = 0; a < 3; ++a) {
      rules.black_body[a] = static_cast<float>(2 * means.cosines[a] * per_size[a]);
      for (int side = 0; side < 2; ++side) {
        // Twice the face's conductance, as its neighbour may swing the other way.
        double twice = 2 * conductances[a];
        if (a == 2) {
          twice *= grid.thickness(k) / (grid.centre(k + side) - grid.centre(k + side - 1));
          if (k < kBottomLayers) twice *= kBottomFactor;
        }
        rules.by_diffusion[a][side] = static_cast<float>(twice);
        rules.by_rays[a][side] = static_cast<float>(factor * twice);
        const bool is_open = is_top && a == 2 && side == 1;
        rules.by_open_face[a][side] = is_open ? rules.open_face : 0;
      }
    }
  }
  return layers;
}

}  // namespace pretilt
