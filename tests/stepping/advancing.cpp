// pretilt_advance, against short explicit steps that the tests take themselves.
#include "stepping/ideal_host.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(advancing)

using boost::test_tools::tolerance;

// Adds a wave to the other heating, which passes in 20 steps and changes T by 0.1 % in each.
void push(IdealHost& host, const Field& balance, double seconds, int step) {
  host.other.fill([&](Index i, Index j, Index k) {
    const double phase = static_cast<double>(i) / static_cast<double>(balance.nx) - step / 20.0;
    return balance(i, j, k) + 1e-3 * host.capacity()(i, j, k) * host.start(i, j, k) / seconds *
                                  std::sin(2 * kPi * phase);
  });
}

// The error of the change of T after 25 such steps.
double error_under_a_wave(IdealHost& host, IdealHost& reference, double limits, bool is_told) {
  const double seconds = limits * host.stable_step();
  const Field balance = host.other;
  for (int step = 0; step < 25; ++step) {
    push(host, balance, seconds, step);
    push(reference, balance, seconds, step);
    if (is_told) host.tell_other_heating();
    host.advance(seconds);
    reference.take_plain_steps(seconds, static_cast<int>(2 * limits));
  }
  return relative_error(host.change(), reference.change());
}

BOOST_AUTO_TEST_CASE(a_stable_step_gives_the_bits_of_the_plain_heating) {
  IdealHost host = patchy_sun();
  host.disturb(0.01);
  for (const double limits : {0.0, 0.5, 0.9}) {
    const Field plain = host.rig.compute();
    BOOST_TEST(host.advance(limits * host.stable_step()).values == plain.values);
    BOOST_TEST(host.rig.number("held_energy") == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_few_stiff_cells_take_one_sweep_and_follow_short_steps) {
  IdealHost host = patchy_sun();
  IdealHost reference = patchy_sun();
  BOOST_TEST(error_under_a_wave(host, reference, 8, /*is_told=*/true) < 0.05);
  BOOST_TEST(host.rig.number("inner_steps") == 1);
  BOOST_TEST(host.rig.number("held_energy") != 0);
}

BOOST_AUTO_TEST_CASE(less_lag_buys_less_error_with_inner_steps) {
  std::vector<double> errors;
  for (const double lag : {0.3, 0.001}) {
    IdealHost host = patchy_sun();
    IdealHost reference = patchy_sun();
    host.rig.set(concat(R"({"most_lag": )", lag, "}"));
    errors.push_back(error_under_a_wave(host, reference, 8, /*is_told=*/true));
  }
  BOOST_TEST(errors[1] < errors[0] / 4);
}

BOOST_AUTO_TEST_CASE(stiff_layers_take_inner_steps_by_the_root_of_the_step) {
  for (const double limits : {4, 25}) {
    const auto balanced = [] {
      IdealHost host = sun_in(Rig(grid_of(4, 1, 30, 2e7, 2e7, 4e6), R"({"threads": 1})"));
      host.balance();
      return host;
    };
    IdealHost host = balanced();
    IdealHost reference = balanced();
    BOOST_TEST(error_under_a_wave(host, reference, limits, /*is_told=*/true) < 0.1);
    BOOST_TEST(host.rig.number("inner_steps") > 1);
    BOOST_TEST(host.rig.number("inner_steps") <= 2 * std::sqrt(limits));
  }
}

// Were it not, the stiff cells would settle where a part of their cooling balances it.
BOOST_AUTO_TEST_CASE(a_steady_other_heating_is_estimated) {
  for (const double limits : {8, 16}) {
    IdealHost host = patchy_sun();
    const double seconds = limits * host.stable_step();
    const Field steady = host.rig.compute();
    BOOST_TEST(relative_error(host.advance(seconds), steady) > 0.05);
    for (int step = 0; step < 40; ++step) host.advance(seconds);
    BOOST_TEST(relative_error(host.advance(seconds), steady) < 0.02);
    for (int step = 0; step < 160; ++step) host.advance(seconds);
    BOOST_TEST(relative_error(host.advance(seconds), steady) < 2e-3);
  }
}

// What the gas has gained, against what the radiation has lost. Steps are cut short and rejected.
BOOST_AUTO_TEST_CASE(energy_is_conserved_with_what_is_deferred_and_discarded) {
  for (const double limits : {8, 40}) {
    IdealHost host = patchy_sun();
    const double seconds = limits * host.stable_step();
    host.tell_other_heating();
    host.disturb(0.02);
    host.rig.bind(PRETILT_FLUX_MAP, host.rig.blank(true));
    double radiated = 0;
    double lost = 0;
    double discarded = 0;
    double max_deferred = 0;
    for (const double share : {1.0, 0.3, 0.0, 1.0, 1.05, 0.01, 1.0}) {
      const Field heating = host.rig.advance(seconds);
      host.add(heating, share * seconds);
      host.rig.solver().call(pretilt_set_step_taken, share * seconds);
      const double top = host.rig.number("flux_top");
      BOOST_TEST(host.rig.bound(PRETILT_FLUX_MAP).mean() == top, tolerance(1e-5));
      radiated += share * seconds * (top - host.rig.number("flux_bottom"));
      lost += share * seconds * host.rig.cooling(heating);
      discarded += host.rig.number("forgiven_energy");
      const double deferred = host.rig.number("held_energy");
      max_deferred = std::max(max_deferred, std::abs(deferred));
      BOOST_TEST(lost - deferred - discarded == radiated, tolerance(2e-6));
    }
    BOOST_TEST(max_deferred > 1e-5 * radiated);
    // Short steps pay it all.
    for (int step = 0; step < 60; ++step) host.advance(seconds / limits * 4);
    for (int step = 0; step < 60; ++step) host.advance(seconds / limits * 0.9);
    BOOST_TEST(std::abs(host.rig.number("held_energy")) < 1e-6 * radiated);
  }
}

struct RunningSun {
  RunningSun() : seconds(8 * host.stable_step()) {
    host.disturb(0.01);
    for (int step = 0; step < 4; ++step) host.advance(seconds);
  }
  IdealHost host = patchy_sun();
  double seconds;
};

BOOST_AUTO_TEST_CASE(a_rejected_step_leaves_no_trace_whether_or_not_the_host_says_so) {
  const Field expected = RunningSun().host.rig.advance(RunningSun().seconds);
  for (const bool says_so : {true, false}) {
    RunningSun sun;
    sun.host.rig.advance(5 * sun.seconds);
    if (says_so) sun.host.rig.solver().call(pretilt_set_step_taken, 0);
    BOOST_TEST(sun.host.rig.advance(sun.seconds).values == expected.values);
  }
}

BOOST_AUTO_TEST_CASE(a_step_that_is_cut_short_has_the_heating_of_a_whole_one) {
  RunningSun whole;
  const Field expected = whole.host.rig.advance(whole.seconds);
  for (const bool is_known_ahead : {true, false}) {
    RunningSun sun;
    const double brief = 1e-6 * sun.seconds;
    const Field heating = sun.host.rig.advance(is_known_ahead ? brief : sun.seconds);
    BOOST_TEST(relative_error(heating, expected) < 1e-4);
    sun.host.add(heating, brief);
    sun.host.rig.solver().call(pretilt_set_step_taken, brief);
    BOOST_TEST(relative_error(sun.host.rig.advance(sun.seconds), expected) < 1e-4);
    BOOST_TEST(sun.host.rig.number("usual_step") == sun.seconds);
  }
}

BOOST_AUTO_TEST_CASE(a_new_grid_starts_afresh_and_reports_what_was_deferred_as_discarded) {
  RunningSun sun;
  const double deferred = sun.host.rig.number("held_energy");
  const pretilt_grid finer = grid_of(8, 6, 30, 5e6, 6e6, 4e6);
  sun.host.rig.solver().call(pretilt_set_grid, &finer);
  Rig other(finer);
  for (const int field :
       {PRETILT_TEMPERATURE, PRETILT_PRESSURE, PRETILT_DENSITY, PRETILT_HEAT_CAPACITY}) {
    other.bind(field, sun.host.rig.bound(field));
  }
  BOOST_TEST(sun.host.rig.advance(sun.seconds).values == other.advance(sun.seconds).values);
  BOOST_TEST(sun.host.rig.number("forgiven_energy") - other.number("forgiven_energy") == deferred,
             tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(threads_keep_the_bits) {
  for (const double stretch : {1, 5}) {
    RunningSun alone;
    RunningSun threaded;
    threaded.host.rig.set(R"({"threads": 3})");
    for (int step = 0; step < 3; ++step) {
      BOOST_TEST(threaded.host.advance(stretch * threaded.seconds).values ==
                 alone.host.advance(stretch * alone.seconds).values);
    }
    BOOST_TEST(threaded.host.rig.number("held_energy") == alone.host.rig.number("held_energy"));
  }
}

// Its heat capacity is thirty times as great above 6000 K as below.
std::int32_t recombining_gas(std::int64_t count, const double* density, const double* energy,
                             double* temperature, double* pressure, void* /*user*/) {
  for (std::int64_t i = 0; i < count; ++i) {
    const double neutral = energy[i] / density[i] / 1e8;
    temperature[i] = std::min(neutral, 6000 + (neutral - 6000) / 30);
    pressure[i] = 6.6e7 * density[i] * temperature[i];
  }
  return 0;
}

BOOST_AUTO_TEST_CASE(gas_that_loses_its_heat_capacity_as_it_cools_does_not_overshoot) {
  IdealHost host = sun_in(Rig(grid_of(8, 6, 30, 6e6, 6e6, 4e6)));
  Rig& rig = host.rig;
  host.scale_temperature([&](Index i, Index j, Index k) {
    return i == 3 && j == 3 && k == 26 ? 6010 / host.start(i, j, k) : 1;
  });
  const Field& density = rig.bound(PRETILT_DENSITY);
  const Field& energy = rig.bind(PRETILT_ENERGY, Field(density).fill([&](auto... at) {
    const double temperature = host.temperature()(at...);
    return 1e8 * density(at...) * std::max(temperature, 6000 + 30 * (temperature - 6000));
  }));
  rig.solver().call(pretilt_bind, PRETILT_HEAT_CAPACITY, 0, nullptr);
  rig.solver().call(pretilt_set_equation_of_state, recombining_gas, nullptr);
  // In which the plain heating would take all that the cell has.
  const double seconds = -energy(3, 3, 26) / rig.compute()(3, 3, 26);
  rig.bind(PRETILT_OTHER_HEATING, Field(8, 6, 30) - rig.compute())(3, 3, 26) = 0;
  const double left = 1 + seconds * rig.advance(seconds)(3, 3, 26) / energy(3, 3, 26);
  const double resolved = 1 + seconds * rig.mean_heating(seconds)(3, 3, 26) / energy(3, 3, 26);
  BOOST_TEST(left == resolved, tolerance(0.1));
}

// As gas does that recombines: its heat capacity falls, and its opacity falls far more.
BOOST_AUTO_TEST_CASE(gas_that_stops_being_stiff_is_not_paid_all_at_once) {
  Rig rig(8, 6, 16);
  rig.bind_medium([](auto...) { return 1; }, [](auto...) { return 1; });
  rig.bind(PRETILT_TEMPERATURE, Field(8, 6, 16, 1));
  rig.bind(PRETILT_HEAT_CAPACITY, Field(8, 6, 16, 1e4))(2, 3, 7) = 1;
  rig.bound(PRETILT_SOURCE)(2, 3, 7) = 2;
  rig.advance(0);
  const double seconds = 10 * rig.number("stable_step");
  rig.advance(seconds);
  rig.solver().call(pretilt_set_step_taken, seconds);
  const double deferred = rig.number("held_energy") * 8 * 6;
  BOOST_TEST(deferred < -0.1);
  rig.bound(PRETILT_SOURCE)(2, 3, 7) = 1;
  rig.bound(PRETILT_EXTINCTION).fill([](auto...) { return 1e-3; });
  BOOST_TEST(std::abs(seconds * rig.advance(seconds)(2, 3, 7)) < 0.02);
}

BOOST_AUTO_TEST_CASE(gas_far_from_its_balance_stays_warm_and_makes_no_new_extreme) {
  for (int seed = 0; seed < 6; ++seed) {
    IdealHost host = patchy_sun();
    host.other = Field(8, 6, 30);
    host.disturb(0.6, seed);
    const double seconds = std::pow(2.5, seed) * host.stable_step();
    const double hottest = host.temperature().largest();
    for (int step = 0; step < 8; ++step) {
      host.start = host.temperature();
      host.advance(seconds);
      BOOST_TEST(host.change().least() > -0.75, "seed " << seed);
      BOOST_TEST(host.temperature().largest() < 1.05 * hottest, "seed " << seed);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_hosts_own_medium_is_filtered_up_to_the_step_that_it_names) {
  Rig rig(8, 6, 16);
  rig.bind_medium([](double, double, double z) { return 30 * std::exp(-z / 2); },
                  [](auto...) { return 1; });
  Field& temperature = rig.bind(PRETILT_TEMPERATURE, Field(8, 6, 16, 1));
  Field& capacity = rig.bind(PRETILT_HEAT_CAPACITY, Field(8, 6, 16, 1));
  for (Index k = 0; k < 16; ++k) capacity(2, 3, k) = 0.02;
  const Field other = rig.bind(PRETILT_OTHER_HEATING, Field(8, 6, 16) - rig.compute());
  rig.advance(0);
  const double limit = rig.number("stable_step");
  temperature(2, 3, 7) *= 1.001;
  double seconds = limit;
  for (int step = 0; step < 100; ++step) {
    rig.bound(PRETILT_SOURCE).fill([&](auto... at) { return std::pow(temperature(at...), 4); });
    const Field heating = rig.advance(seconds);
    temperature.fill([&](auto... at) {
      return temperature(at...) + seconds * (heating(at...) + other(at...)) / capacity(at...);
    });
    seconds = 0.99 * rig.number("longest_step");
  }
  BOOST_TEST(seconds > 40 * limit);
  BOOST_TEST((temperature - Field(8, 6, 16, 1)).largest() < 1e-4);
  check_refusal([&] { rig.advance(2 * seconds); }, PRETILT_ERROR_UNSUPPORTED,
                {"own extinction", "take at most"});
}

BOOST_AUTO_TEST_CASE(a_refused_step_loses_nothing) {
  const Field expected = RunningSun().host.rig.advance(RunningSun().seconds);
  RunningSun sun;
  Rig& rig = sun.host.rig;
  const auto take = [&](double seconds) { rig.solver().call(pretilt_set_step_taken, seconds); };
  check_refusal([&] { take(-1); }, PRETILT_ERROR_ARGUMENT, {"taken is -1"});
  check_refusal([&] { rig.advance(NAN); }, PRETILT_ERROR_ARGUMENT, {"must be finite"});
  check_refusal([&] { rig.advance(1e30); }, PRETILT_ERROR_UNSUPPORTED, {"1000 inner steps"});
  BOOST_TEST(std::isnan(rig.bound(PRETILT_HEATING).least()));
  take(0);  // which rejects the failed step, and not the one before it
  BOOST_TEST(rig.advance(sun.seconds).values == expected.values);
  check_refusal([&] { take(5 * sun.seconds); }, PRETILT_ERROR_ARGUMENT, {"at most 4 times"});
  BOOST_TEST(rig.advance(sun.seconds).values == expected.values);
  rig.advance(0);
  check_refusal([&] { take(1); }, PRETILT_ERROR_ARGUMENT, {"given as 0"});
  rig.solver().call(pretilt_restore_memory, nullptr);
  check_refusal([&] { take(1); }, PRETILT_ERROR_STATE, {"no step is open"});
}

BOOST_AUTO_TEST_CASE(the_stable_step_does_not_depend_on_that_of_the_step_before) {
  IdealHost host = patchy_sun();
  for (const double factor : {1.0, 1.1, 30.0, 0.1}) {
    host.capacity().fill([&](auto... at) { return factor * host.capacity()(at...); });
    const double expected = host.stable_step();
    host.rig.advance(0.1 * expected);
    BOOST_TEST(host.rig.number("stable_step") == expected, boost::test_tools::tolerance(1e-6));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
