// The device's back end against the CPU's vector path.
#include "device/on_device.hpp"
#include "physics/light_field.hpp"
#include "physics/sides.hpp"
#include "stepping/ideal_host.hpp"
#include "support/files.hpp"
#include "support/hostile.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(device_results)

constexpr double kTolerance = 1e-4;

// The tensor is a ratio of two roundings where no light is, but the pressure is not.
Field weighted(Rig& rig, int field) {
  const Field& values = rig.bound(field);
  if (field < PRETILT_EDDINGTON_XX) return values;
  const Field& mean = rig.bound(PRETILT_MEAN_INTENSITY);
  return Field(values).fill([&](auto... at) { return values(at...) * mean(at...); });
}

// The force is chi F / c, and F has the rounding of 4 pi J in single precision.
double rounding_of_force(const Field& extinction, const Field& mean) {
  const Field absorbed =
      Field(mean).fill([&](auto... at) { return extinction(at...) * mean(at...); });
  return std::numeric_limits<float>::epsilon() * 4 * kPi * absorbed.norm() / kSpeedOfLight;
}

// The extinction is given where cells may be so opaque that their force is all rounding. The light
// field in double precision is given where the expected one has a rounding near the tolerance.
void check_all_outputs(Rig& found, Rig& expected, const Field* extinction = nullptr,
                       Rig* in_double = nullptr) {
  const std::array scalars{PRETILT_MEAN_INTENSITY, PRETILT_TOTAL_SOURCE, PRETILT_OPTICAL_DEPTH,
                           PRETILT_FLUX_MAP};
  for (Rig* rig : {&found, &expected}) {
    for (const int field : scalars) rig->bind(field, rig->blank(field == PRETILT_FLUX_MAP));
    compute_light_field(*rig);
  }
  BOOST_TEST(found.number("on_device") == 1);
  BOOST_TEST(expected.number("on_device") == 0);
  const Field& mean = expected.bound(PRETILT_MEAN_INTENSITY);
  for (int field = PRETILT_HEATING; field <= PRETILT_EDDINGTON_YZ; ++field) {
    if (field == PRETILT_RELAXATION_RATE) continue;
    // A vector's components have the rounding of its largest.
    const int x = field >= PRETILT_FORCE_X ? PRETILT_FORCE_X : PRETILT_FLUX_X;
    double scale = field >= PRETILT_EDDINGTON_XX ? mean.norm() : expected.bound(field).norm();
    for (int m = 0; field >= PRETILT_FLUX_X && field < PRETILT_EDDINGTON_XX && m < 3; ++m)
      scale = std::max(scale, expected.bound(x + m).norm());
    const bool is_force = field >= PRETILT_FORCE_X && field < PRETILT_EDDINGTON_XX;
    double rounding = is_force && extinction ? rounding_of_force(*extinction, mean) : 0;
    if (in_double != nullptr && field >= PRETILT_FLUX_X && field < PRETILT_EDDINGTON_XX)
      rounding +=
          std::min((expected.bound(field) - in_double->bound(field)).norm(), kTolerance * scale);
    const double error = (weighted(found, field) - weighted(expected, field)).norm();
    BOOST_TEST(error <= kTolerance * scale + rounding,
               "field " << field << " is off by " << error / scale);
  }
  const std::array fluxes{"flux_top", "flux_bottom", "flux_sides"};
  double scale = 0;
  for (const char* name : fluxes) scale += std::abs(expected.number(name));
  for (const char* name : fluxes)
    BOOST_TEST(std::abs(found.number(name) - expected.number(name)) <= kTolerance * scale, name);
  BOOST_TEST(found.number("rough_layers") == expected.number("rough_layers"));
}

BOOST_AUTO_TEST_CASE(hostile_states_have_the_same_light_field_with_any_options) {
  const std::array<Json, 7> further{
      Json::object(),
      {{"quadrature", "gauss-2x1"}, {"azimuth_offset", 13}},
      {{"bottom", {{"flux", 2}}}, {"quadrature", "radau-2x3"}},
      {{"beam", {{"mu", 0.07}, {"phi", 70}, {"flux", 9}}}},
      {{"thin_shortcut", false}, {"bottom", "source"}},
      {{"diffusion_shortcut", false}},
      {{"quadrature", {{{"mu", 0.02}, {"phi", 200}, {"weight", 1}}}}}};
  for (int seed = 0; seed < 36; ++seed) {
    Json options = further[seed % 7];
    options["sides"] = {{"x", kSideNames[seed % 3]}, {"y", kSideNames[seed / 3 % 3]}};
    BOOST_TEST_INFO_SCOPE("seed " << seed << " with " << options.dump());
    const Hostile state(seed);
    Rig found = on_device(state.rig(options.dump()));
    Rig expected = on_cpu(state.rig(options.dump()));
    Rig plain = on_cpu(state.rig(options.dump()));
    for (Rig* rig : {&found, &expected, &plain}) {
      const Field map =
          rig->blank(true).fill([](Index i, Index j, Index) { return 1.0 + i + 2 * j; });
      if (seed % 4 == 1) rig->bind(PRETILT_TOP_INTENSITY, map);
      if (seed % 7 == 5) rig->bind(PRETILT_BOTTOM_INTENSITY, map);
    }
    const Field heating = expected.compute();
    BOOST_TEST((found.compute() - heating).norm() <= kTolerance * heating.norm());
    // A flux that is driven through opaque cells is a small difference of large intensities.
    const bool has_given_flux = seed % 7 == 2;
    if (has_given_flux) compute_light_field(plain.set(R"({"method": "pretilt-plain"})"));
    check_all_outputs(found, expected, &state.extinction, has_given_flux ? &plain : nullptr);
  }
}

BOOST_AUTO_TEST_CASE(tables_and_laws_give_the_same_medium) {
  const Scratch scratch;
  const std::string table = table_option(scratch.write("table.dat", TableFile().bytes()));
  for (const std::string& options : {table, kSolarLaw}) {
    Rig found = on_device(Rig(grid_of(7, 5, 24, 6e6, 6e6, 5e6), options));
    Rig expected = on_cpu(Rig(grid_of(7, 5, 24, 6e6, 6e6, 5e6), options));
    for (Rig* rig : {&found, &expected}) {
      rig->set(R"({"transition_region": {"temperature": 4550, "pressure": 4e3}})").bind_sun();
      rig->bound(PRETILT_TEMPERATURE)(3, 2, 20) = 1500;
    }
    check_all_outputs(found, expected);
    BOOST_TEST(found.number("clamped_cells") == expected.number("clamped_cells"));
  }
}

IdealHost patchy_host(Rig rig) { return patchy_sun(std::move(rig.set(kSolarLaw))); }
const pretilt_grid kStepGrid = grid_of(4, 3, 20, 6e6, 6e6, 6e6);

BOOST_AUTO_TEST_CASE(two_hundred_steps_take_the_same_course) {
  IdealHost found = patchy_host(on_device(Rig(kStepGrid, R"({"accuracy": "fast"})")));
  IdealHost expected = patchy_host(on_cpu(Rig(kStepGrid, R"({"accuracy": "fast"})")));
  const double limit = expected.stable_step();
  BOOST_TEST(found.stable_step() == limit, boost::test_tools::tolerance(kTolerance));
  for (IdealHost* host : {&found, &expected}) {
    // With this opacity, a balance by fixed other heating would be thermally unstable.
    std::ranges::fill(host->other.values, 0);
    host->disturb(0.02);
  }
  double worst = 0;
  int long_steps = 0;
  for (int step = 0; step < 200; ++step) {
    const double seconds = limit * (step % 50 == 7 ? 40 : 6);
    worst = std::max(worst, relative_error(found.advance(seconds), expected.advance(seconds)));
    BOOST_REQUIRE(found.rig.number("inner_steps") == expected.rig.number("inner_steps"));
    long_steps += found.rig.number("inner_steps") > 1;
  }
  BOOST_TEST((long_steps > 0 && long_steps < 100));
  BOOST_TEST_MESSAGE("the heating differs by at most " << worst);
  BOOST_TEST(worst < kTolerance);
  BOOST_TEST(relative_error(found.temperature(), expected.temperature()) < kTolerance);
}

BOOST_AUTO_TEST_CASE(every_equation_of_state_gives_the_same_steps) {
  for (const char* gas : {"{}", R"({"real_gas": true})",
                          R"({"ideal_gas": {"gamma": 1.4, "molecular_weight": 1.26}})"}) {
    BOOST_TEST_INFO_SCOPE(gas);
    Rig found = on_device(Rig(kStepGrid, kSolarLaw));
    Rig expected = on_cpu(Rig(kStepGrid, kSolarLaw));
    for (Rig* rig : {&found, &expected}) {
      rig->set(gas).set(R"({"accuracy": "fast"})").bind_sun();
      rig->solver().call(pretilt_bind,
                         gas == std::string("{}") ? PRETILT_PRESSURE : PRETILT_TEMPERATURE, 0,
                         nullptr);
      rig->bind(PRETILT_RELAXATION_RATE, rig->blank());
    }
    for (const double seconds : {0.3, 8.0})
      BOOST_TEST(relative_error(found.advance(seconds), expected.advance(seconds)) < kTolerance);
    BOOST_TEST(found.number("inner_steps") > 1);
    BOOST_TEST(relative_error(found.bound(PRETILT_RELAXATION_RATE),
                              expected.bound(PRETILT_RELAXATION_RATE)) < kTolerance);
    for (Rig* rig : {&found, &expected}) rig->set(R"({"damp_thin_gas": true})");
    BOOST_TEST(relative_error(found.mean_heating(2), expected.mean_heating(2)) < kTolerance);
    BOOST_TEST(found.number("on_device") == 1);
  }
}

BOOST_AUTO_TEST_CASE(the_memory_follows_a_run_from_one_back_end_to_the_other) {
  IdealHost moving = patchy_host(on_cpu(Rig(kStepGrid)));
  IdealHost staying = patchy_host(on_cpu(Rig(kStepGrid)));
  const double seconds = 6 * staying.stable_step();
  const Scratch scratch;
  for (IdealHost* host : {&moving, &staying}) host->disturb(0.02);
  for (int step = 0; step < 6; ++step) {
    moving.rig.set(Json{{"device", step % 3 == 0 ? "cpu" : tested_device()}}.dump());
    if (step == 2) moving.rig.solver().call(pretilt_save_memory, scratch.path("memory").c_str());
    if (step == 2) moving.rig.solver().call(pretilt_restore_memory, scratch.path("memory").c_str());
    BOOST_TEST(relative_error(moving.advance(seconds), staying.advance(seconds)) < kTolerance);
  }
  BOOST_TEST(staying.rig.number("held_energy") != 0);
}

// The emulation's threads run in another order in every launch.
BOOST_AUTO_TEST_CASE(steps_keep_their_bits_on_any_threads) {
  std::vector<double> first;
  for (const int threads : {1, 3}) {
    IdealHost host = patchy_host(on_device(
        Rig(grid_of(5, 18, 12, 9e6, 9e6, 1e7), Json{{"threads", threads},
                                                    {"sides", {{"x", "vacuum"}, {"y", "mirror"}}},
                                                    {"accuracy", "fast"}}
                                                   .dump())));
    host.rig.bind(PRETILT_FLUX_Y, host.rig.blank());
    const double limit = host.stable_step();
    host.advance(6 * limit);
    std::vector<double> results = host.advance(40 * limit).values;
    for (const char* name : {"flux_top", "flux_sides", "held_energy"})
      results.push_back(host.rig.number(name));
    if (first.empty()) first = results;
    BOOST_TEST(results == first);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
