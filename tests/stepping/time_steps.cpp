// The mean heating and the stable step, against explicit steps that the tests take themselves.
#include <random>

#include "physics/opacity/gas_law.hpp"
#include "support/rig.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(time_steps)

// A Sun of ideal gas, with noise that excites its fastest modes.
struct StiffSun {
  explicit StiffSun(double noise = 0.01)
      : rig(grid_of(8, 6, 30, 6e6, 6e6, 4e6), R"({"threads": 1})") {
    rig.bind_sun();
    capacity = rig.bind(PRETILT_HEAT_CAPACITY, rig.ideal_heat_capacity());
    start = rig.bound(PRETILT_TEMPERATURE);
    heat(jitter(noise));
    start = rig.bound(PRETILT_TEMPERATURE);
  }

  // Gains that change the temperature at random by up to this share.
  Field jitter(double share) const {
    std::mt19937 random(5);
    return Field(start).fill([&](auto... at) {
      return share * (random() / 2147483648.0 - 1) * start(at...) * capacity(at...);
    });
  }
  Field warming(const Field& gain) const {
    return Field(gain).fill([&](auto... at) { return gain(at...) / capacity(at...); });
  }
  void heat(const Field& gain) {
    Field& temperature = rig.bound(PRETILT_TEMPERATURE);
    temperature.fill([&](auto... at) { return start(at...) + gain(at...) / capacity(at...); });
    rig.bound(PRETILT_PRESSURE).fill([&](auto... at) {
      return capacity(at...) * temperature(at...) / 1.5;
    });
  }
  // What explicit steps gain. The gas is put back afterwards.
  Field gain_by_steps(double seconds, int steps, const Field& other) {
    Field gain = zero();
    for (int step = 0; step < steps; ++step) {
      const Field heating = rig.compute();
      heat(gain.fill([&](auto... at) {
        return gain(at...) + seconds / steps * (heating(at...) + other(at...));
      }));
    }
    heat(zero());
    return gain;
  }
  Field gain_by_mean(double seconds, const Field& other) {
    rig.bind(PRETILT_OTHER_HEATING, other);
    const Field mean = rig.mean_heating(seconds);
    return Field(mean).fill([&](auto... at) { return seconds * (mean(at...) + other(at...)); });
  }
  Field zero() const { return {start.nx, start.ny, start.nz}; }
  double measured_step() const {
    double seconds = 0;
    rig.solver().call(pretilt_measure_stable_step, &seconds);
    return seconds;
  }

  Rig rig;
  Field capacity, start;
};

BOOST_AUTO_TEST_CASE(a_short_step_gives_the_bits_of_the_plain_heating) {
  StiffSun sun;
  const Field plain = sun.rig.compute();
  const double flux = sun.rig.number("flux_top");
  BOOST_TEST(sun.rig.mean_heating(0).values == plain.values);
  BOOST_TEST(sun.rig.mean_heating(0.999 * sun.rig.number("stable_step")).values == plain.values);
  BOOST_TEST(sun.rig.number("inner_steps") == 1);
  BOOST_TEST(sun.rig.number("flux_top") == flux);
}

BOOST_AUTO_TEST_CASE(explicit_steps_are_stable_at_the_measured_limit_and_not_at_twice_that) {
  StiffSun sun(0);
  const Field balance = sun.zero() - sun.rig.compute();
  const double limit = sun.measured_step();
  const double fastest = sun.rig.compute(PRETILT_RELAXATION_RATE).largest();
  BOOST_TEST(fastest == 2 / sun.rig.number("stable_step"), boost::test_tools::tolerance(1e-6));
  BOOST_TEST(sun.rig.number("stable_step") < limit / 0.75);
  BOOST_TEST(sun.rig.number("stable_step") > limit / 3.5);
  sun.heat(sun.jitter(1e-4));
  sun.start = sun.rig.bound(PRETILT_TEMPERATURE);
  BOOST_TEST(sun.warming(sun.gain_by_steps(12 * limit, 12, balance)).largest() < 5);
  BOOST_TEST(sun.warming(sun.gain_by_steps(24 * limit, 12, balance)).largest() > 50);
}

// Spiegel (1957): thin gas relaxes at 16 sigma T^3 chi / C, and thick gas by diffusion.
BOOST_AUTO_TEST_CASE(the_estimate_bounds_the_decay_of_noise_in_uniform_gas_of_any_thickness) {
  for (const char* accuracy : {"fast", "default", "high"}) {
    for (const double chi : {1e-3, 0.3, 1.0, 2.5, 4.0, 8.0, 100.0}) {
      Rig rig(6, 6, 16, 1, concat(R"({"accuracy": ")", accuracy, "\"}"));
      rig.bind_medium([&](auto...) { return chi; }, [](auto...) { return 1; });
      rig.bind(PRETILT_TOP_INTENSITY, Field(6, 6, 1, 1));
      rig.bind(PRETILT_TEMPERATURE, Field(6, 6, 16, 4));  // so that dS / dT = 1
      rig.bind(PRETILT_HEAT_CAPACITY, Field(6, 6, 16, 1));
      const double estimate = rig.compute(PRETILT_RELAXATION_RATE).largest();
      std::mt19937 random(3);
      Field mode = rig.blank().fill([&](auto...) { return random() / 2147483648.0 - 1; });
      double rate = 0;
      for (int iteration = 0; iteration < 12; ++iteration) {
        const double scale = 0.01 / mode.largest();
        rig.bound(PRETILT_SOURCE).fill([&](auto... at) { return 1 + scale * mode(at...); });
        rate = rig.compute().norm() / (scale * mode.norm());
        mode = rig.bound(PRETILT_HEATING);
      }
      BOOST_TEST(estimate > rate, accuracy << " at " << chi << ": " << estimate / rate);
      BOOST_TEST(estimate < 3 * rate, accuracy << " at " << chi << ": " << estimate / rate);
    }
  }
}

BOOST_AUTO_TEST_CASE(long_steps_follow_many_short_ones_and_conserve_energy) {
  StiffSun sun;
  const double limit = sun.measured_step() / 0.75;
  sun.rig.bind(PRETILT_FLUX_MAP, sun.rig.blank(true));
  for (const int limits : {2, 10, 50}) {
    const double seconds = limits * limit;
    const Field expected = sun.gain_by_steps(seconds, 20 + 6 * limits, sun.zero());
    const Field found = sun.gain_by_mean(seconds, sun.zero());
    BOOST_TEST_INFO_SCOPE(limits << " limits in " << sun.rig.number("inner_steps") << " steps");
    BOOST_TEST(relative_error(sun.warming(found), sun.warming(expected)) < 0.06);
    BOOST_TEST(sun.rig.number("inner_steps") <= limits + 6);
    const double top = sun.rig.number("flux_top");
    BOOST_TEST(sun.rig.cooling(found) / seconds == top - sun.rig.number("flux_bottom"),
               boost::test_tools::tolerance(1e-5));
    BOOST_TEST(sun.rig.bound(PRETILT_FLUX_MAP).mean() == top, boost::test_tools::tolerance(1e-5));
  }
}

BOOST_AUTO_TEST_CASE(the_mean_is_continuous_in_the_step) {
  StiffSun sun(0.05);
  sun.rig.mean_heating(0);
  const double limit = sun.rig.number("stable_step");
  Field last = sun.rig.mean_heating(0.99 * limit);
  for (int i = 0; i < 150; ++i) {
    const Field next = sun.rig.mean_heating(limit * std::pow(1.02, i));
    BOOST_TEST(relative_error(next, last) < 0.02, "at " << std::pow(1.02, i) << " limits");
    last = next;
  }
  BOOST_TEST(sun.rig.number("inner_steps") > 5);
}

BOOST_AUTO_TEST_CASE(a_cell_far_from_its_balance_does_not_overshoot) {
  StiffSun sun(0);
  Field gain = sun.zero();
  gain(3, 3, 24) = 0.8 * sun.capacity(3, 3, 24) * sun.start(3, 3, 24);
  sun.heat(gain);
  sun.start = sun.rig.bound(PRETILT_TEMPERATURE);
  sun.rig.mean_heating(0);
  const double seconds = 30 * sun.rig.number("stable_step");
  const auto end = [&](const Field& gained) {
    return sun.start(3, 3, 24) + sun.warming(gained)(3, 3, 24);
  };
  const double expected = end(sun.gain_by_steps(seconds, 300, sun.zero()));
  BOOST_TEST(expected < 0.85 * sun.start(3, 3, 24));
  BOOST_TEST(end(sun.gain_by_mean(seconds, sun.zero())) == expected,
             boost::test_tools::tolerance(0.08));
}

BOOST_AUTO_TEST_CASE(a_surface_in_balance_stays_so_and_a_hundred_limits_take_forty_steps) {
  StiffSun sun(0);
  const Field heating = sun.rig.compute();
  const double seconds = 100 * sun.measured_step() / 0.75;
  sun.rig.bind(PRETILT_OTHER_HEATING, sun.zero() - heating);
  BOOST_TEST(relative_error(sun.rig.mean_heating(seconds), heating) < 1e-3);
  BOOST_TEST(sun.rig.number("inner_steps") <= 40);
}

std::int32_t ideal_gas(std::int64_t count, const double* density, const double* energy,
                       double* temperature, double* pressure, void* calls) {
  for (std::int64_t i = 0; i < count; ++i) {
    pressure[i] = energy[i] / 1.5;
    temperature[i] = 1.1 * pressure[i] / (6.6e7 * density[i]);  // not quite the host's own
  }
  return --*static_cast<int*>(calls) < 0 ? 7 : 0;
}

BOOST_AUTO_TEST_CASE(an_equation_of_state_gives_what_its_heat_capacity_does) {
  StiffSun sun;
  const Field expected = sun.rig.mean_heating(20);
  const double inner_steps = sun.rig.number("inner_steps");
  int calls_left = 1000000;
  sun.rig.solver().call(pretilt_set_equation_of_state, ideal_gas, &calls_left);
  check_refusal([&] { sun.rig.mean_heating(20); }, PRETILT_ERROR_STATE, {"drop one"});
  sun.rig.solver().call(pretilt_bind, PRETILT_HEAT_CAPACITY, 0, nullptr);
  check_refusal([&] { sun.rig.mean_heating(20); }, PRETILT_ERROR_STATE, {"energy"});
  sun.rig.bind(PRETILT_ENERGY, Field(sun.start).fill([&](auto... at) {
    return sun.capacity(at...) * sun.start(at...);
  }));
  BOOST_TEST(relative_error(sun.rig.mean_heating(20), expected) < 1e-3);
  BOOST_TEST(sun.rig.number("inner_steps") == inner_steps);
  calls_left = 70;
  check_refusal([&] { sun.rig.mean_heating(20); }, PRETILT_ERROR_DATA, {"returned 7"});
  BOOST_TEST(std::isnan(sun.rig.bound(PRETILT_HEATING).least()));
}

BOOST_AUTO_TEST_CASE(the_built_in_heat_capacity_includes_ionisation) {
  const GasLaw law(solar_elements(), GasFields::kDensity);
  const auto per_particle = [&](double temperature, double density) {
    const double rise =
        law.nodes().energy(1.02 * temperature, density) - law.nodes().energy(temperature, density);
    return rise / 0.02 / law.other(temperature, density);
  };
  BOOST_TEST(per_particle(4300, 1e-9) == 1.5, boost::test_tools::tolerance(0.05));
  BOOST_TEST(per_particle(1e6, 1e-9) == 1.5, boost::test_tools::tolerance(0.01));
  // Between those it takes 13.6 eV for each hydrogen atom, and 79 eV for each of helium.
  const double thermal = 1.5 * (law.other(3e5, 1e-9) - law.other(5000, 1e-9));
  BOOST_TEST(law.nodes().energy(3e5, 1e-9) - law.nodes().energy(5000, 1e-9) - thermal ==
                 1e-9 * 0.738 / 1.674e-24 * (13.6 + 0.085 * 79) * 1.602e-12,
             boost::test_tools::tolerance(0.02));
  for (const double temperature : {300.0, 2500.0, 9000.0, 2e4, 1e7}) {
    BOOST_TEST(
        law.nodes().temperature(law.nodes().energy(temperature, 3e-7), 3e-7, 6000) == temperature,
        boost::test_tools::tolerance(1e-6));
  }

  StiffSun sun;
  const double ideal_flux = (sun.rig.mean_heating(20), sun.rig.number("flux_top"));
  sun.rig.solver().call(pretilt_bind, PRETILT_HEAT_CAPACITY, 0, nullptr);
  const double flux = (sun.rig.mean_heating(20), sun.rig.number("flux_top"));
  BOOST_TEST(flux > 1.02 * ideal_flux);  // recombination keeps the surface hot
  BOOST_TEST(flux < (sun.rig.compute(), sun.rig.number("flux_top")));
}

BOOST_AUTO_TEST_CASE(stiff_thin_gas_can_be_damped_in_place_of_being_resolved) {
  StiffSun sun(0);
  sun.rig.mean_heating(0);
  const double seconds = 0.9 * sun.rig.number("stable_step");
  const Field plain = sun.rig.compute();
  sun.rig.bound(PRETILT_HEAT_CAPACITY)(3, 3, 28) *= 5e-5;
  const double resolved = sun.rig.mean_heating(seconds)(3, 3, 28);
  BOOST_TEST(sun.rig.number("inner_steps") > 5);
  const Field damped = sun.rig.set(R"({"damp_thin_gas": true})").mean_heating(seconds);
  const double inner_steps = sun.rig.number("inner_steps");
  BOOST_TEST(inner_steps <= 2);
  BOOST_TEST(damped(3, 3, 28) / resolved > 0.1);
  BOOST_TEST(damped(3, 3, 28) / resolved < 1.5);
  BOOST_TEST(std::abs(damped(3, 3, 28)) < 0.1 * std::abs(plain(3, 3, 28)));
  BOOST_TEST(sun.rig.cooling(damped) == sun.rig.number("flux_top") - sun.rig.number("flux_bottom"),
             boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(threads_keep_the_bits) {
  StiffSun sun;
  const Field alone = sun.rig.mean_heating(30);
  BOOST_TEST(sun.rig.set(R"({"threads": 3})").mean_heating(30).values == alone.values);
}

BOOST_AUTO_TEST_CASE(what_cannot_be_done_is_refused_and_leaves_the_outputs_alone) {
  StiffSun sun;
  const auto check = [&](double seconds, pretilt_status status, const std::string& words) {
    check_refusal([&] { sun.rig.mean_heating(seconds); }, status, {words});
    BOOST_TEST(std::isnan(sun.rig.bound(PRETILT_HEATING).least()));
  };
  check(-1, PRETILT_ERROR_ARGUMENT, "time step is -1");
  check(NAN, PRETILT_ERROR_ARGUMENT, "must be finite");
  check(1e30, PRETILT_ERROR_UNSUPPORTED, "more than 1000 inner steps");
  sun.rig.set(R"({"most_inner_steps": 5})");
  check(20 * sun.measured_step(), PRETILT_ERROR_UNSUPPORTED, "most_inner_steps");
  sun.rig.bind(PRETILT_OTHER_HEATING, sun.zero())(1, 2, 3) = NAN;
  check(1, PRETILT_ERROR_DATA, "other heating is NaN at cell (x, y, z) = (1, 2, 3)");
  sun.rig.bound(PRETILT_HEAT_CAPACITY)(4, 5, 6) = 0;
  check(0, PRETILT_ERROR_DATA, "zero at cell (x, y, z) = (4, 5, 6)");
  sun.rig.bind_medium([](auto...) { return 1e-7; }, [](auto...) { return 1e10; });
  check(1, PRETILT_ERROR_UNSUPPORTED, "own extinction");
  sun.rig.solver().call(pretilt_bind, PRETILT_HEAT_CAPACITY, 0, nullptr);
  check(0, PRETILT_ERROR_STATE, "heat capacity");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
