// The flux vector, the force and the Eddington tensor.
#include <random>

#include "physics/light_field.hpp"
#include "physics/quadrature/quadrature.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(flux_vector)

// Of a vector's three components together.
double vector_error(Rig& rig, int first, const std::array<Field, 3>& expected, Range layers) {
  double error = 0;
  double size = 0;
  for (int axis = 0; axis < 3; ++axis) {
    error = std::hypot(error, (rig.bound(first + axis) - expected[axis]).layers(layers).norm());
    size = std::hypot(size, expected[axis].layers(layers).norm());
  }
  BOOST_TEST_MESSAGE("field " << first << ": error " << error / size);
  return error / size;
}

double exponential_integral(int order, double x) {
  double value = -std::expint(-x);
  for (int n = 1; n < order; ++n) value = (std::exp(-x) - x * value) / n;
  return value;
}

BOOST_AUTO_TEST_CASE(a_plane_parallel_atmosphere_has_the_closed_form) {
  Rig rig(1, 1, 48, 1, R"({"quadrature": "gauss-6x4"})");
  const auto chi = [](double, double, double z) { return 50 * std::exp(-z / 4); };
  const auto depth = [&](double z) { return 4 * (chi(0, 0, z) - chi(0, 0, 48)); };
  rig.bind_medium(chi, [&](double, double, double z) { return 1 + 2 * depth(z); });
  compute_light_field(rig);
  const Field none = rig.sample([](auto...) { return 0; });
  const auto e = [&](int order, double z) { return exponential_integral(order, depth(z)); };
  const auto flux = [&](double, double, double z) {
    return 2 * kPi * (4.0 / 3 + e(3, z) - 2 * e(4, z));
  };
  const Field force =
      rig.sample([&](auto... at) { return chi(at...) * flux(at...) / kSpeedOfLight; });
  BOOST_TEST(vector_error(rig, PRETILT_FLUX_X, {none, none, rig.sample(flux)}, {0, 48}) < 0.02);
  BOOST_TEST(vector_error(rig, PRETILT_FORCE_X, {none, none, force}, {1, 48}) < 0.02);
  const Field eddington = rig.sample([&](double, double, double z) {
    const double source = 1 + 2 * depth(z);
    return (source / 3 - e(4, z) / 2 + e(5, z)) / (source - e(2, z) / 2 + e(3, z));
  });
  BOOST_TEST((rig.bound(PRETILT_EDDINGTON_ZZ) - eddington).largest() < 0.005);
  BOOST_TEST(rig.bound(PRETILT_EDDINGTON_XZ).largest() < 1e-5);
}

BOOST_AUTO_TEST_CASE(thick_gas_has_the_diffusion_flux_with_and_without_rays) {
  constexpr double kWave = 2 * kPi / 32;
  const auto phase = [](double x, double y) { return kWave * (x - y); };
  for (const char* options : {"{}", R"({"diffusion_shortcut": false})"}) {
    Rig rig(32, 32, 12, 1, options);
    rig.bind_medium(
        [](auto...) { return 20; },
        [&](double x, double y, double z) { return 10 - 0.2 * z + std::sin(phase(x, y)); });
    compute_light_field(rig);
    for (const auto& [first, scale] : {std::pair{PRETILT_FLUX_X, 4 * kPi / 3 / 20},
                                       {PRETILT_FORCE_X, 4 * kPi / 3 / kSpeedOfLight}}) {
      const auto along = [&, scale = scale](double sideways, double up) {
        return rig.sample([&](double x, double y, double) {
          return scale * (sideways * kWave * std::cos(phase(x, y)) + up);
        });
      };
      BOOST_TEST(vector_error(rig, first, {along(-1, 0), along(1, 0), along(0, 0.2)}, {1, 10}) <
                 0.03);
    }
    BOOST_TEST(rig.bound(PRETILT_EDDINGTON_XX)(3, 4, 5) == 1.0 / 3,
               boost::test_tools::tolerance(1e-3));
  }
}

BOOST_AUTO_TEST_CASE(a_corrugated_surface_agrees_with_brute_force_rays) {
  constexpr Index kCells = 24;
  const auto relief = [](double x, double y) {
    return std::sin(2 * kPi * x / kCells + 1) + 0.7 * std::cos(2 * kPi * (x + y) / kCells);
  };
  const auto chi = [&](double x, double y, double z) {
    return 0.25 * std::exp((12 + 2 * relief(x, y) - z) / 4);
  };
  const auto source = [&](double x, double y, double z) {
    return std::exp(0.3 * relief(y, x) - z / 8);
  };
  Rig rig(kCells, kCells, kCells);
  rig.bind_medium(chi, source);
  compute_light_field(rig);

  const auto arriving = [&](std::array<double, 3> at, const std::array<double, 3>& travel) {
    constexpr double kStep = 0.05;
    double intensity = 0;
    for (double seen = 1, step = kStep / 2; seen > 1e-5; step = kStep) {
      for (int axis = 0; axis < 3; ++axis) at[axis] -= step * travel[axis];
      if (at[2] > kCells) break;
      const double absorbed = -seen * std::expm1(-kStep * std::apply(chi, at));
      intensity += absorbed * std::apply(source, at);
      seen -= absorbed;
    }
    return intensity;
  };

  std::array flux{rig.bound(PRETILT_FLUX_X), rig.bound(PRETILT_FLUX_Y), rig.bound(PRETILT_FLUX_Z)};
  const Quadrature quadrature = named_quadrature("a4").value_or(Quadrature());
  std::mt19937 random(1);
  std::array<double, 2> errors{};
  std::array<double, 2> sizes{};
  for (int sample = 0; sample < 150; ++sample) {
    const auto next = [&] { return static_cast<Index>(random() % kCells); };
    const std::array cell{next(), next(), std::max<Index>(next(), 3)};
    const std::array at{cell[0] + 0.5, cell[1] + 0.5, cell[2] + 0.5};
    std::array<double, 3> expected{};
    for (const RayPair& pair : quadrature) {
      const auto [x, y, mu] = pair.direction();
      const double net = arriving(at, {x, y, mu}) - arriving(at, {-x, -y, -mu});
      for (int axis = 0; const double part : {x, y, mu})
        expected[axis++] += 2 * kPi * pair.weight * part * net;
    }
    for (int axis = 0; axis < 3; ++axis) {
      const std::array found{std::apply(flux[axis], cell),
                             std::apply(rig.bound(PRETILT_FORCE_X + axis), cell) * kSpeedOfLight /
                                 std::apply(chi, at)};
      for (int kind = 0; kind < 2; ++kind) {
        errors[kind] = std::hypot(errors[kind], found[kind] - expected[axis]);
        sizes[kind] = std::hypot(sizes[kind], expected[axis]);
      }
    }
  }
  BOOST_TEST_MESSAGE("flux " << errors[0] / sizes[0] << ", force " << errors[1] / sizes[1]);
  BOOST_TEST(errors[0] < 0.03 * sizes[0]);
  BOOST_TEST(errors[1] < 0.03 * sizes[1]);
}

// The largest difference, as a share of the flux through the top.
double against_running_integral(Rig& rig, double spacing) {
  const Field flux = rig.compute(PRETILT_FLUX_Z);
  const Field heating = rig.compute();
  double on_face = rig.number("flux_top");
  double worst = 0;
  for (Index k = flux.nz - 1; k >= 0; --k) {
    const double gain = heating.layers({k, k + 1}).mean() * spacing;
    worst = std::max(worst, std::abs(flux.layers({k, k + 1}).mean() - on_face - gain / 2));
    on_face += gain;
  }
  BOOST_TEST_MESSAGE("against the running integral: " << worst / rig.number("flux_top"));
  return worst / rig.number("flux_top");
}

BOOST_AUTO_TEST_CASE(layer_means_follow_the_running_integral_of_the_heating) {
  Rig rig(24, 20, 50, 2.4e6);
  rig.bind_sun();
  BOOST_TEST(against_running_integral(rig, 2.4e6) < 0.03);
}

BOOST_AUTO_TEST_CASE(an_opaque_wall_feels_the_pressure_of_its_light_and_vacuum_nothing) {
  Rig rig(4, 4, 12, 1, R"({"quadrature": "gauss-3x4"})");
  rig.bind_medium([](double, double, double z) { return z < 6 ? 1e4 : 0; },
                  [](auto...) { return 1; });
  compute_light_field(rig);
  const Field& force = rig.bound(PRETILT_FORCE_Z);
  BOOST_TEST(force.sum() / 16 * kSpeedOfLight == 2 * kPi / 3, boost::test_tools::tolerance(0.02));
  BOOST_TEST(force.layers({6, 12}).largest() == 0);
  BOOST_TEST(rig.bound(PRETILT_FLUX_Z)(1, 2, 11) == kPi, boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(the_vector_path_is_the_plain_scheme_for_any_number_of_threads) {
  const auto solved = [](const std::string& options) {
    Rig rig(19, 6, 16, 1, R"({"diffusion_shortcut": false, "bottom": {"flux": [2, 1]},
                              "beam": {"mu": 0.4, "phi": 200, "flux": [3, 0.5]}})");
    rig.set(options);
    std::mt19937 random(2);
    std::uniform_real_distribution<double> noise(-1, 1);
    for (int band = 0; band < 2; ++band) {
      rig.bind_medium([&](double, double, double z) { return std::exp(2 - z / 3 + noise(random)); },
                      [&](auto...) { return std::exp(noise(random)); }, band);
    }
    rig.bound(PRETILT_EXTINCTION)(4, 2, 7) = 0;
    compute_light_field(rig);
    return rig;
  };
  Rig vector = solved("{}");
  Rig threaded = solved(R"({"threads": 3})");
  Rig plain = solved(R"({"method": "pretilt-plain"})");
  for (int field = PRETILT_FLUX_X - 1; field <= PRETILT_EDDINGTON_YZ; ++field) {
    const int compared = field < PRETILT_FLUX_X ? PRETILT_HEATING : field;
    BOOST_TEST(relative_error(vector.bound(compared), plain.bound(compared)) < 1e-3,
               "field " << compared);
    BOOST_TEST((vector.bound(compared).values == threaded.bound(compared).values));
  }
}

BOOST_AUTO_TEST_CASE(asking_for_them_leaves_the_heating_as_it_is) {
  Rig rig(12, 9, 30, 4e6);
  rig.bind_sun();
  const Field alone = rig.compute();
  compute_light_field(rig);
  BOOST_TEST((rig.bound(PRETILT_HEATING).values == alone.values));
  rig.set(R"({"method": "sc-linear"})");
  check_refusal([&] { rig.compute(); }, PRETILT_ERROR_UNSUPPORTED, {"flux vector", "\"pretilt\""});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
