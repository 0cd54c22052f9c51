// Images and spectra of boxes that have mirrors or vacuum at their sides.
#include "physics/sides.hpp"
#include "spectrum/observed.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(sides_seen)

const std::array kViews{view_of(0.3, 40), view_of(0.06, 200), view_of(0.3, 250, 0, 500),
                        view_of(0.5, 10, 0, 1.25e6)};

BOOST_AUTO_TEST_CASE(mirrors_show_what_a_doubled_periodic_box_shows) {
  const pretilt_grid grid = grid_of(9, 5, 24, 8e6, 8e6, 5e6);
  Rig rig(grid, R"({"sides": "mirror"})");
  bind_active_sun(rig.set(kSolarLaw));
  Rig wide(resized(grid, 18, 10), kSolarLaw);
  for (const int field : {PRETILT_TEMPERATURE, PRETILT_PRESSURE, PRETILT_DENSITY})
    wide.bind(field, doubled(rig.bound(field)));
  for (int m = 0; m < 6; ++m) {
    wide.bind(PRETILT_VELOCITY_X + m,
              doubled(rig.bound(PRETILT_VELOCITY_X + m), {true, true}, {m % 3 == 0, m % 3 == 1}));
  }
  for (const pretilt_view& view : kViews)
    BOOST_TEST(image_error(rig.image(view), corner_of(wide.image(view), grid)) < 1e-5);
  const Observing observing{.picometres = {-8, 0, 5}, .mu = 0.4, .phi = 130};
  Observed expected = observing.of(wide);
  for (Field* part : {&expected.i, &expected.q, &expected.u, &expected.v})
    *part = corner_of(*part, grid);
  BOOST_TEST(observing.of(rig).from(expected) < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_band_shows_vacuum_sides_as_it_shows_a_padded_box) {
  const pretilt_grid grid = grid_of(19, 6, 8, 1, 1, 1);
  Rig rig(grid, R"({"sides": "vacuum"})");
  rig.bind_medium([](double x, double y, double) { return 0.1 + 0.02 * x + 0.03 * y; },
                  [](double, double y, double z) { return 2 + std::sin(y + z); });
  rig.bind(PRETILT_BOTTOM_INTENSITY, Field(19, 6, 1, 3));
  Rig wide(resized(grid, 170, 80));
  for (const int field : {PRETILT_EXTINCTION, PRETILT_SOURCE, PRETILT_BOTTOM_INTENSITY})
    wide.bind(field, padded(rig.bound(field), 170, 80));
  for (const pretilt_view& view : {view_of(0.8, 40), view_of(0.06, 200)})
    BOOST_TEST(image_error(rig.image(view), corner_of(wide.image(view), grid)) < 1e-4);
}

// A line of sight through uniform gas gathers S (1 - exp(-tau)) on its way to the side, and nothing
// enters it there. Against the periodic box, where it reaches the floor and gets I = S, that gives
// 1 - exp(-chi path) for the path from the side to the top.
BOOST_AUTO_TEST_CASE(lines_of_sight_through_the_gas_end_at_a_vacuum_side) {
  constexpr double kMu = 0.3;
  constexpr double kCell = 4e6;
  Rig rig(40, 1, 40, kCell);
  rig.bind(PRETILT_TEMPERATURE, rig.sample([](auto...) { return 5500; }));
  rig.bind(PRETILT_PRESSURE, rig.sample([](auto...) { return 1e4; }));
  const pretilt_view view = view_of(kMu, 0, 0, 500);
  pretilt_view probe = view;
  probe.surface_tau = 0.1;
  Field height;
  const double planck = rig.image(probe, &height).mean();
  const double chi = 0.1 * kMu / (40 * kCell - height.mean());
  const Field image = rig.set(R"({"sides": "vacuum"})").image(view);
  const Observed spectrum = Observing{.picometres = {0, 200}, .mu = kMu}.of(rig);
  for (const Index i : {20, 30, 39}) {
    const double path = (i + 0.5) * kCell / std::sqrt(1 - kMu * kMu);
    BOOST_TEST(image(i, 0) / planck == -std::expm1(-chi * path),
               boost::test_tools::tolerance(0.03));
    // With no floor behind it, the line is in emission.
    BOOST_TEST(spectrum.i(i, 0, 1) == spectrum.continuum(i, 0), boost::test_tools::tolerance(0.02));
    BOOST_TEST(spectrum.i(i, 0, 0) > 2 * spectrum.continuum(i, 0));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
