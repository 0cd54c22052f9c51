// The heating and its outputs in boxes that have mirrors or vacuum at their sides.
#include "physics/sides.hpp"

#include "physics/light_field.hpp"
#include "support/base/json.hpp"
#include "support/hostile.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(sides)

// Over the largest of a field and a scale, which serves where the field vanishes by symmetry.
double worst(const Field& found, const Field& expected, double scale = 0) {
  return (found - expected).largest() / std::max({expected.largest(), scale, 1e-30});
}

// The scale of an output's rounding errors, from that of the radiation.
double scale_of(Rig& rig, int field) {
  if (field >= PRETILT_EDDINGTON_XX) return 1;
  const int vertical = field >= PRETILT_FORCE_X ? PRETILT_FORCE_Z : PRETILT_FLUX_Z;
  return field >= PRETILT_FLUX_X ? rig.bound(vertical).largest() : 0;
}

// `wide` may be `rig`'s own box.
void check_light_fields(Rig& rig, Rig& wide, double tolerance) {
  std::vector<int> fields{PRETILT_HEATING, PRETILT_MEAN_INTENSITY, PRETILT_FLUX_MAP};
  for (Rig* each : {&rig, &wide}) {
    for (const int field : fields) each->bind(field, each->blank(field == PRETILT_FLUX_MAP));
    compute_light_field(*each);
  }
  for (int field = PRETILT_FLUX_X; field <= PRETILT_EDDINGTON_YZ; ++field) fields.push_back(field);
  for (const int field : fields) {
    const double error = worst(rig.bound(field), corner_of(wide.bound(field), rig.solver().grid()),
                               scale_of(wide, field));
    BOOST_TEST(error < tolerance, "field " << field << " is off by " << error);
  }
}

void check_energy(const Rig& rig, const Field& heating) {
  const double top = rig.number("flux_top");
  const double bottom = rig.number("flux_bottom");
  const double sides = rig.number("flux_sides");
  Field size = heating;
  for (double& value : size.values) value = -std::abs(value);
  BOOST_TEST(std::abs(top + sides - bottom - rig.cooling(heating)) <=
             1e-5 *
                 std::max({std::abs(top), std::abs(bottom), std::abs(sides), rig.cooling(size)}));
}

// The box of `rig` with its mirror images, and the same gas.
Rig doubled_sun(Rig& rig, Reversed axes, const std::string& options) {
  const pretilt_grid grid = rig.solver().grid();
  Rig wide(grid_of((axes.x ? 2 : 1) * grid.nx, (axes.y ? 2 : 1) * grid.ny, grid.nz, grid.dx,
                   grid.dy, grid.dz),
           options);
  for (const int field : {PRETILT_TEMPERATURE, PRETILT_PRESSURE, PRETILT_DENSITY})
    wide.bind(field, doubled(rig.bound(field), axes));
  wide.set(kSolarLaw);
  return wide;
}

BOOST_AUTO_TEST_CASE(mirrors_give_the_light_field_of_a_doubled_periodic_box) {
  for (const auto& [sides, axes] : {std::pair{"mirror", Reversed{true, true}},
                                    {"mirror-x", {true, false}},
                                    {"mirror-y", {false, true}}}) {
    for (const char* options :
         {"{}", R"({"accuracy": "high", "quadrature": "a6", "bottom": {"flux": 3e10}})"}) {
      BOOST_TEST_INFO_SCOPE(sides << " with " << options);
      Rig rig(grid_of(11, 7, 24, 6e6, 5e6, 5e6), options);
      rig.set(Json{{"sides", sides}}.dump()).set(kSolarLaw).bind_sun();
      Rig wide = doubled_sun(rig, axes, options);
      check_light_fields(rig, wide, 1e-5);
      check_energy(rig, rig.bound(PRETILT_HEATING));
      BOOST_TEST(rig.number("flux_sides") == 0);
    }
  }
}

// So wide that the rays reach only the ends of the mirror image, and several threads share it.
BOOST_AUTO_TEST_CASE(a_wide_box_between_mirrors_is_the_same_on_any_threads) {
  Rig rig(grid_of(150, 70, 10, 2e7, 2e7, 1.2e7),
          R"({"sides": "mirror", "accuracy": "fast", "threads": 1})");
  rig.set(kSolarLaw).bind_sun();
  const Field heating = rig.compute();
  const Field wide = doubled_sun(rig, {true, true}, R"({"accuracy": "fast"})").compute();
  BOOST_TEST(worst(heating, corner_of(wide, rig.solver().grid())) < 1e-5);
  BOOST_TEST(rig.set(R"({"threads": 3})").compute().values == heating.values);
}

BOOST_AUTO_TEST_CASE(directions_and_beams_get_their_mirror_images) {
  const auto beam = [](double phi) {
    return Json{{"beam", {{"mu", 0.4}, {"phi", phi}, {"flux", 4e10}}}}.dump();
  };
  Rig rig(grid_of(9, 4, 20, 6e6, 6e6, 6e6), single_ray(0.5, 20));
  rig.set(beam(30)).set(R"({"sides": "mirror-x"})").set(kSolarLaw).bind_sun();
  Rig wide = doubled_sun(
      rig, {true, false},
      R"({"quadrature": [{"mu": 0.5, "phi": 20, "weight": 0.5}, {"mu": 0.5, "phi": 160, "weight": 0.5}]})");
  const Field from_left = wide.set(beam(30)).compute();
  Field both = wide.set(beam(150)).compute();
  both.fill([&](auto... at) { return (both(at...) + from_left(at...)) / 2; });
  BOOST_TEST(worst(rig.compute(), corner_of(both, rig.solver().grid())) < 1e-5);
  BOOST_TEST(rig.number("directions") == 4);
}

BOOST_AUTO_TEST_CASE(steps_and_scattering_between_mirrors_are_those_of_the_doubled_box) {
  const std::string options = R"({"scattering": 0.9, "scattering_tolerance": 1e-5})";
  Rig rig(grid_of(8, 4, 20, 6e6, 6e6, 6e6), options);
  rig.set(R"({"sides": "mirror"})").set(kSolarLaw).bind_sun();
  Rig wide = doubled_sun(rig, {true, true}, options);
  for (const double seconds : {0.5, 0.5, 20.0}) {
    BOOST_TEST(worst(rig.advance(seconds), corner_of(wide.advance(seconds), rig.solver().grid())) <
               1e-4);
    BOOST_TEST(rig.number("inner_steps") == wide.number("inner_steps"));
  }
  BOOST_TEST(rig.number("inner_steps") > 1);
}

// No ray of A4 goes further sideways than 2.7 times the box's height, so none comes round.
BOOST_AUTO_TEST_CASE(vacuum_sides_give_the_light_field_of_a_box_padded_with_vacuum) {
  for (int seed = 0; seed < 8; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const Hostile state(seed, 3 + 2 * seed, 1 + seed % 4);
    const std::string beam =
        seed % 3 == 0 ? R"({"beam": {"mu": 0.5, "phi": 200, "flux": 9}})" : "{}";
    const pretilt_grid& grid = state.grid;
    const auto wider = [&](Index cells, double spacing) {
      return cells == 1 ? 1 : cells + 4 + static_cast<Index>(2.7 * grid.z_faces[grid.nz] / spacing);
    };
    const Index nx = wider(grid.nx, grid.dx);
    const Index ny = wider(grid.ny, grid.dy);
    Rig wide(resized(grid, nx, ny), Json{{"accuracy", state.accuracy}}.dump());
    wide.set(beam).bind(PRETILT_EXTINCTION, padded(state.extinction, nx, ny));
    wide.bind(PRETILT_SOURCE, padded(state.source, nx, ny));
    Rig rig = state.rig(R"({"sides": "vacuum"})");
    check_light_fields(rig.set(beam), wide, 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(hostile_states_conserve_energy_and_follow_the_plain_path_at_any_sides) {
  const std::array<Json, 5> further{
      Json::object(),
      {{"quadrature", "gauss-2x1"}, {"azimuth_offset", 13}},
      {{"bottom", {{"flux", 2}}}},
      {{"beam", {{"mu", 0.07}, {"phi", 70}, {"flux", 9}}}},
      {{"quadrature", {{{"mu", 0.02}, {"phi", 200}, {"weight", 1}}}}}};
  for (int seed = 0; seed < 27; ++seed) {
    Json options = further[seed % 5];
    options["sides"] = {{"x", kSideNames[1 + seed % 2]}, {"y", kSideNames[seed % 3]}};
    BOOST_TEST_INFO_SCOPE("seed " << seed << " with " << options.dump());
    const Hostile state(seed);
    Rig rig = state.rig(options.dump());
    const Field heating = rig.compute();
    check_energy(rig, heating);
    Rig plain = state.rig(options.dump());
    BOOST_TEST(worst(heating, plain.set(R"({"method": "pretilt-plain"})").compute()) < 1e-3);
    const double flux = std::abs(rig.number("flux_top")) + std::abs(rig.number("flux_bottom")) +
                        std::abs(rig.number("flux_sides"));
    for (const char* name : {"flux_top", "flux_sides"})
      BOOST_TEST(std::abs(rig.number(name) - plain.number(name)) <= 1e-3 * flux, name);
  }
}

// Q R / S at the radius r R, in a uniform sphere of the optical radius t: -4 pi t times the mean of
// exp(-tau) over all directions to its surface.
double heating_in_sphere(double t, double r) {
  constexpr int kAngles = 32;
  double sum = 0;
  for (int i = 0; i < kAngles && r < 1; ++i) {
    const double mu = (2.0 * i + 1) / kAngles - 1;
    sum += std::exp(-t * (std::sqrt(1 - r * r * (1 - mu * mu)) - r * mu));
  }
  return -4 * kPi * t * sum / kAngles;
}

// Such a sphere sends out 4 pi^2 R^2 S times 1 - (1 - (1 + 2 t) exp(-2 t)) / (2 t^2), which is the
// mean of 1 - exp(-tau) over its disc.
BOOST_AUTO_TEST_CASE(a_uniform_sphere_in_vacuum_has_its_closed_form) {
  constexpr Index kCells = 33;
  constexpr double kRadius = kCells / 2.0 - 1;
  for (const double t : {0.1, 1.0, 3.0}) {
    Rig rig(kCells, kCells, kCells, 1, R"({"sides": "vacuum"})");
    const auto radius_at = [](double x, double y, double z) {
      return std::hypot(x - kCells / 2.0, y - kCells / 2.0, z - kCells / 2.0) / kRadius;
    };
    const auto inside = [&](auto... at) { return radius_at(at...) < 1 ? 1.0 : 0.0; };
    rig.bind_medium([&](auto... at) { return inside(at...) * t / kRadius; }, inside);
    const Field heating = rig.compute();
    const double luminosity = 4 * kPi * kPi * kRadius * kRadius *
                              (1 - (1 - (1 + 2 * t) * std::exp(-2 * t)) / (2 * t * t));
    double found = 0;
    double expected = 0;
    const Field exact =
        rig.sample([&](auto... at) { return heating_in_sphere(t, radius_at(at...)) / kRadius; });
    const Field radii = rig.sample(radius_at);
    for (std::size_t i = 0; i < exact.values.size(); ++i) {
      if (radii.values[i] > 0.5) continue;
      found += heating.values[i];
      expected += exact.values[i];
    }
    BOOST_TEST_MESSAGE("t = " << t << ": luminosity " << -heating.sum() / luminosity
                              << ", inner half " << found / expected);
    BOOST_TEST(-heating.sum() == luminosity, boost::test_tools::tolerance(0.03));
    BOOST_TEST(found == expected, boost::test_tools::tolerance(0.03));
    // Each of the cube's six faces passes a sixth.
    BOOST_TEST(rig.number("flux_sides") * kCells * kCells == luminosity * 4 / 6,
               boost::test_tools::tolerance(0.03));
    check_energy(rig, heating);
  }
}

BOOST_AUTO_TEST_CASE(a_cloud_in_vacuum_scatters_as_in_a_padded_box) {
  const std::string options = R"({"scattering": 0.99, "scattering_tolerance": 1e-4})";
  for (const double extinction : {0.1, 3.0}) {
    const pretilt_grid grid = grid_of(12, 1, 10, 1, 1, 1);
    Rig rig(grid, options);
    Rig wide(resized(grid, 42, 1), options);
    rig.set(R"({"sides": "vacuum"})")
        .bind_medium([&](auto...) { return extinction; },
                     [](double x, double, double) { return 1 + 0.1 * x; });
    for (const int field : {PRETILT_EXTINCTION, PRETILT_SOURCE})
      wide.bind(field, padded(rig.bound(field), 42, 1));
    const Field heating = rig.compute();
    BOOST_TEST(worst(heating, corner_of(wide.compute(), grid)) < 0.003);
    BOOST_TEST(rig.number("sweeps") <= 1.5 * wide.number("sweeps"));
    check_energy(rig, heating);
  }
}

BOOST_AUTO_TEST_CASE(long_steps_account_for_what_leaves_sideways) {
  Rig rig(grid_of(6, 5, 20, 6e6, 6e6, 6e6), R"({"sides": {"x": "vacuum", "y": "mirror"}})");
  rig.set(kSolarLaw).bind_sun();
  const Field heating = rig.mean_heating(5);
  BOOST_TEST(rig.number("inner_steps") > 1);
  BOOST_TEST(rig.number("flux_sides") > rig.number("flux_top"));
  check_energy(rig, heating);
}

BOOST_AUTO_TEST_CASE(the_option_says_what_lies_beyond_a_cut_out) {
  pretilt_grid grid = grid_of(1, 9, 12, 1e7, 1e7, 1e7);
  grid.open_y = 1;
  Rig rig(grid);
  rig.set(kSolarLaw).bind_sun();
  BOOST_TEST(rig.solver().text("sides") == R"({"x": "periodic", "y": "open"})");
  check_refusal([&] { rig.compute(); }, PRETILT_ERROR_UNSUPPORTED,
                {"not periodic in y", "\"sides\""});
  rig.set(R"({"sides": "mirror-x"})");
  check_refusal([&] { rig.compute(); }, PRETILT_ERROR_UNSUPPORTED, {"not periodic in y"});
  const Field heating = rig.set(R"({"sides": "mirror"})").compute();
  BOOST_TEST(rig.solver().text("sides") == R"({"x": "periodic", "y": "mirror"})");
  BOOST_TEST(worst(heating, corner_of(doubled_sun(rig, {false, true}, "{}").compute(), grid)) <
             1e-5);
  check_refusal([&] { rig.set(R"({"method": "sc-linear"})").compute(); }, PRETILT_ERROR_UNSUPPORTED,
                {"sc-linear", "periodic sides"});
  check_refusal([&] { rig.set(R"({"sides": "open"})"); }, PRETILT_ERROR_OPTIONS,
                {"sides", "mirror"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
