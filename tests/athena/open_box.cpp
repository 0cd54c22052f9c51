// The example's open bottom and top in a small Godunov code, against a box that simply goes on.
#include <array>
#include <boost/test/unit_test.hpp>
#include <functional>
#include <vector>

#include "../../examples/athena/surface_boundaries.hpp"

namespace pretilt::test {
namespace {

using surface::Cell;

// A column of ideal gas under unit gravity. It is adiabatic below z = 0, and isothermal above.
class OpenColumn {
 public:
  static constexpr double kGamma = 1.4, kDz = 0.1;
  using Triple = std::array<double, 3>;

  // It holds a packet of sound, which travels in the direction of `velocity`.
  OpenColumn(double bottom, double top, bool has_walls, double centre, double velocity)
      : bottom_(bottom), has_walls_(has_walls) {
    for (int i = 0; i < std::lround((top - bottom) / kDz); ++i) {
      Cell cell = at_rest(height(i));
      const double sound = std::sqrt(kGamma * cell.pressure / cell.density);
      const double phase = (height(i) - centre) / sound;
      const double shape = std::exp(-phase * phase) * std::sin(2 * phase);
      cell.up = velocity * shape;
      cell.density *= 1 + std::abs(velocity) * shape / sound;
      cell.pressure *= 1 + kGamma * std::abs(velocity) * shape / sound;
      state_.push_back(conserved(cell));
    }
  }

  void run(double time) {
    constexpr double kStep = 0.01;
    for (int step = 0; step < std::lround(time / kStep); ++step)
      state_ = advanced(advanced(state_, kStep / 2), kStep);
  }

  // The square root of twice the kinetic energy per volume, with the velocity's sign.
  double amplitude(double z) const {
    const Triple& cell = state_[std::lround((z - bottom_) / kDz - 0.5)];
    return cell[1] / std::sqrt(cell[0]);
  }

 private:
  static Cell at_rest(double z) {
    if (z > 0) return {std::exp(-z), std::exp(-z), 0, 0, 0};
    const double temperature = 1 - z * (1 - 1 / kGamma);
    const double density = std::pow(temperature, 1 / (kGamma - 1));
    return {density, density * temperature, 0, 0, 0};
  }
  static Triple conserved(const Cell& c) {
    return {c.density, c.density * c.up, c.pressure / (kGamma - 1) + c.density * c.up * c.up / 2};
  }
  // Rusanov's.
  static Triple flux(const Cell& low, const Cell& high) {
    const double speed = std::sqrt(kGamma * low.pressure / low.density) + std::abs(low.up);
    Triple sum{};
    for (const auto& [cell, sign] : {std::pair(low, 1), {high, -1}}) {
      const Triple u = conserved(cell);
      const Triple work{0, cell.pressure, cell.pressure * cell.up};
      for (int n = 0; n < 3; ++n) sum[n] += (u[n] * (cell.up + sign * speed) + work[n]) / 2;
    }
    return sum;
  }
  // At the face between `cell` and `next`, to third order.
  static Cell at_face(const Cell& last, const Cell& cell, const Cell& next) {
    const auto of = [&](double Cell::*member) {
      return (5 * cell.*member + 2 * next.*member - last.*member) / 6;
    };
    return {of(&Cell::density), of(&Cell::pressure), of(&Cell::up), 0, 0};
  }
  double height(int i) const { return bottom_ + (i + 0.5) * kDz; }

  std::vector<Cell> with_ghosts(const std::vector<Triple>& state) const {
    std::vector<Cell> cells(2);
    for (const auto& [mass, momentum, energy] : state) {
      cells.push_back(
          {mass, (kGamma - 1) * (energy - momentum * momentum / mass / 2), momentum / mass, 0, 0});
    }
    const Cell lowest = cells[2];
    const Cell highest = cells.back();
    surface::Inflow inflow{at_rest(bottom_).density,  at_rest(bottom_).pressure, kGamma, 1, 1,
                           lowest.density * lowest.up};
    inflow.mean_excess = lowest.pressure / (inflow.pressure * inflow.relative_pressure(kDz / 2));
    for (const int n : {1, 2}) {
      cells[2 - n] = surface::below(inflow, lowest, kDz / 2, (0.5 - n) * kDz);
      cells.push_back(surface::above(1, 1, highest, n * kDz));
      if (!has_walls_) continue;
      cells[2 - n].up = -lowest.up;
      cells[2 - n].pressure *= inflow.mean_excess;
      cells.back().up = -highest.up;
    }
    return cells;
  }

  // The present state, changed for `time` at the rate that `now` has.
  std::vector<Triple> advanced(const std::vector<Triple>& now, double time) const {
    const std::vector<Cell> c = with_ghosts(now);
    std::vector<Triple> next = state_;
    Triple under{};
    for (std::size_t i = 0; i <= now.size(); ++i) {
      const Triple over =
          flux(at_face(c[i], c[i + 1], c[i + 2]), at_face(c[i + 3], c[i + 2], c[i + 1]));
      for (int n = 0; n < 3 && i > 0; ++n)
        next[i - 1][n] -= time * ((over[n] - under[n]) / kDz + (n > 0 ? now[i - 1][n - 1] : 0));
      under = over;
    }
    return next;
  }

  double bottom_;
  bool has_walls_;
  std::vector<Triple> state_;
};

// The share of a packet's energy that comes back from the ends of a box from -10 to 6.
double reflected(bool has_walls, double centre, double velocity, double time) {
  // The difference from gas at rest leaves out the scheme's own hydrostatic error.
  const auto wave = [&](double bottom, double top, double until) {
    OpenColumn moving(bottom, top, has_walls, centre, velocity);
    OpenColumn resting(bottom, top, has_walls, centre, 0);
    moving.run(until);
    resting.run(until);
    std::vector<double> amplitudes(160);
    for (int i = 0; i < 160; ++i) {
      const double z = -10 + (i + 0.5) * OpenColumn::kDz;
      amplitudes[i] = moving.amplitude(z) - resting.amplitude(z);
    }
    return amplitudes;
  };
  const std::vector<double> first = wave(-10, 6, 0);
  const std::vector<double> last = wave(-10, 6, time);
  const std::vector<double> unbounded = wave(-22, 12, time);
  double echo = 0;
  double sent = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    echo += std::pow(last[i] - unbounded[i], 2);
    sent += std::pow(first[i], 2);
  }
  BOOST_TEST_MESSAGE((has_walls ? "a wall" : "the open end") << " reflects " << echo / sent);
  return echo / sent;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(open_box)

BOOST_AUTO_TEST_CASE(sound_leaves_through_the_top) {
  BOOST_TEST(reflected(true, 3, 1e-4, 5) > 0.8);
  BOOST_TEST(reflected(false, 3, 1e-4, 5) < 0.03);
}

BOOST_AUTO_TEST_CASE(vertical_sound_leaves_through_the_bottom) {
  BOOST_TEST(reflected(true, -5, -1e-4, 5) > 0.8);
  BOOST_TEST(reflected(false, -5, -1e-4, 5) < 0.02);
}

BOOST_AUTO_TEST_CASE(upflows_bring_the_inflows_entropy_and_downflows_keep_theirs) {
  const surface::Inflow inflow{2, 7, 1.2, 1, 1, 0};
  const auto adiabat = [](double density, double pressure) {
    return pressure / std::pow(density, 1.2);
  };
  for (const double up : {0.1, -0.1}) {
    const Cell ghost = surface::below(inflow, {2.1, 6.8, up, 0.3, 0}, 0.15, -0.15);
    BOOST_TEST(
        adiabat(ghost.density, ghost.pressure) == (up > 0 ? adiabat(2, 7) : adiabat(2.1, 6.8)),
        boost::test_tools::tolerance(1e-12));
    BOOST_TEST(ghost.density * ghost.up == 2.1 * up, boost::test_tools::tolerance(1e-12));
    BOOST_TEST(ghost.along == (up > 0 ? 0 : 0.3));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
