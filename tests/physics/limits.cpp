// The thick and thin limits in 3D, and all between them.
#include "physics/quadrature/quadrature.hpp"
#include "support/rig.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(limits)

BOOST_AUTO_TEST_CASE(thick_gas_diffuses_down_to_its_lowest_layer) {
  constexpr double kWave = 2 * kPi;
  const auto extinction = [](double x, double, double z) {
    return 3e3 * std::exp(0.3 * std::sin(kWave * x) - z);
  };
  const auto source = [](double x, double y, double z) {
    return 9 - 4 * z + z * z + 0.3 * std::cos(kWave * x) * std::sin(kWave * y);
  };
  // div(4 pi grad S / 3 chi), by differences far finer than the grid.
  const auto exact = [&](double x, double y, double z) {
    const auto inflow = [&](double a, double b, double c) {
      return (source(x + a, y + b, z + c) - source(x, y, z)) /
             extinction(x + a / 2, y + b / 2, z + c / 2);
    };
    constexpr double kStep = 1e-4;
    double sum = 0;
    for (const double h : {-kStep, kStep})
      sum += inflow(h, 0, 0) + inflow(0, h, 0) + inflow(0, 0, h);
    return 4 * kPi / 3 * sum / (kStep * kStep);
  };
  for (const char* shortcut : {"true", "false"}) {
    Rig rig(grid_of(48, 40, 64, 1.0 / 48, 1.0 / 40, 1.0 / 128),
            concat(R"({"diffusion_shortcut": )", shortcut, "}"));
    rig.bind_medium(extinction, source);
    const Field found = rig.compute();
    const Field expected = rig.sample(exact);
    BOOST_TEST(relative_error(found.layers({0, 52}), expected.layers({0, 52})) < 0.01);
    BOOST_TEST(relative_error(found.layers({0, 1}), expected.layers({0, 1})) < 0.05);
  }
}

BOOST_AUTO_TEST_CASE(hundreds_of_thin_layers_around_a_cloud_conserve_energy) {
  for (const double cloud : {0.0, 5.0}) {
    Rig rig(5, 3, 500);
    rig.bind_medium(
        [&](double x, double, double z) {
          return 1e-4 * (2 + std::sin(x + z)) + cloud * std::exp(-std::pow((z - 200) / 6, 2));
        },
        [](double, double y, double z) { return 1 + z / 100 + 0.3 * std::cos(y); });
    const double cooling = rig.cooling(rig.compute());
    BOOST_TEST(std::abs(cooling - (rig.number("flux_top") - rig.number("flux_bottom"))) <
               1e-5 * cooling);
  }
}

BOOST_AUTO_TEST_CASE(thin_gas_cools_by_its_own_emission) {
  Rig rig(40, 32, 24);
  const auto extinction = [](double x, double y, double z) {
    return 1e-9 * std::exp(std::sin(2 * kPi * x / 40) * std::cos(2 * kPi * y / 32) - z / 12);
  };
  const auto source = [](double, double y, double z) {
    return 3 + std::sin(2 * kPi * y / 32) + z / 20;
  };
  rig.bind_medium(extinction, source);
  rig.bind(PRETILT_BOTTOM_INTENSITY, Field(40, 32, 1, 2));
  const Field exact =
      rig.sample([&](auto... at) { return 4 * kPi * extinction(at...) * (1 - source(at...)); });
  BOOST_TEST(relative_error(rig.compute(), exact) < 3e-3);
}

// Spiegel (1957), with the quadrature in place of the integral over angle.
BOOST_AUTO_TEST_CASE(a_sine_wave_decays_at_spiegels_rate_from_thin_to_thick) {
  constexpr Index kCells = 64;
  constexpr double kWave = 2 * kPi / kCells;
  for (const char* name : {"a4", "gauss-3x8"}) {
    for (const double chi_over_k : {0.1, 0.3, 1.0, 3.0, 10.0, 100.0, 1e4}) {
      const double chi = chi_over_k * kWave;
      // Tall enough for the middle to feel neither end.
      const Index nz = 2 * static_cast<Index>(20 + 8 / chi);
      Rig rig(grid_of(kCells, 1, nz, 1, 1, 0.5), concat(R"({"quadrature": ")", name, "\"}"));
      rig.bind_medium([&](auto...) { return chi; },
                      [&](double x, double, double) { return 1 + 0.02 * std::cos(kWave * x); });
      const Field heating = rig.compute();
      double amplitude = 0;
      for (Index i = 0; i < kCells; ++i) {
        amplitude += 2 * heating(i, 0, nz / 2) * std::cos(kWave * (i + 0.5)) / kCells;
      }
      double escaping = 0;
      const Quadrature set = *named_quadrature(name);
      for (const RayPair& pair : set) {
        escaping += pair.weight * (1 - 1 / (1 + std::pow(pair.direction().x / chi_over_k, 2)));
      }
      BOOST_TEST_CONTEXT(name << " at chi / k = " << chi_over_k) {
        BOOST_TEST(amplitude == -4 * kPi * chi * 0.02 * escaping,
                   boost::test_tools::tolerance(0.04));
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
