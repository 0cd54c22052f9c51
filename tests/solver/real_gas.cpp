// A host's gas table, against the fields and the callback that it stands for.
#include "api/dispatch/dispatch.hpp"
#include "support/rig.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(real_gas)

const pretilt_grid kRealGrid = grid_of(19, 3, 30, 6e6, 6e6, 4e6);
const std::string kLaw =
    R"({"opacity_law": {"opacity": 0.4, "temperature": 6000, "temperature_power": 9}})";

// Powers, so that interpolation in the logarithms is exact. The table's energy has another zero.
struct PowerGas {
  static constexpr double kOffset = 9e11;

  static double temperature(double density, double specific) {
    return 6000 * std::pow(specific / 1e12, 0.4) * std::pow(density / 1e-7, 0.02);
  }
  static double pressure(double density, double specific) {
    return 6.6e7 * density * temperature(density, specific);
  }
  static std::int32_t callback(std::int64_t count, const double* density, const double* energy,
                               double* temperatures, double* pressures, void*) {
    for (Index i = 0; i < count; ++i) {
      temperatures[i] = temperature(density[i], energy[i] / density[i]);
      pressures[i] = pressure(density[i], energy[i] / density[i]);
    }
    return 0;
  }

  PowerGas() {
    for (int row = 0; row < 8; ++row) {
      for (int column = 0; column < 7; ++column) {
        temperatures.push_back(
            temperature(std::pow(10, row - 11), std::pow(10, 11 + column / 2.0)));
        pressures.push_back(pressure(std::pow(10, row - 11), std::pow(10, 11 + column / 2.0)));
      }
    }
    whole.bind_sun();
    const Field& density = whole.bound(PRETILT_DENSITY);
    const auto specific = [&](auto... at) {
      return 1e12 *
             std::pow(whole.bound(PRETILT_TEMPERATURE)(at...) / temperature(density(at...), 1e12),
                      2.5);
    };
    whole.bound(PRETILT_PRESSURE).fill([&](auto... at) {
      return pressure(density(at...), specific(at...));
    });
    whole.bind(PRETILT_ENERGY,
               whole.blank().fill([&](auto... at) { return density(at...) * specific(at...); }));
    whole.solver().call(pretilt_set_equation_of_state, callback, nullptr);
  }

  pretilt_gas_table table() const {
    return {sizeof(pretilt_gas_table), 8, 7, {-11, -4}, {11, 14}, kOffset, temperatures.data(),
            pressures.data()};
  }
  Rig with_table(const std::vector<int>& fields, const std::string& options = kLaw) {
    Rig rig(kRealGrid, options);
    const pretilt_gas_table given = table();
    rig.solver().call(pretilt_set_gas_table, &given);
    rig.bind(PRETILT_DENSITY, whole.bound(PRETILT_DENSITY));
    for (const int field : fields) {
      const double offset = field == PRETILT_ENERGY ? kOffset : 0;
      rig.bind(field, whole.blank().fill([&](auto... at) {
        return whole.bound(field)(at...) - offset * whole.bound(PRETILT_DENSITY)(at...);
      }));
    }
    return rig;
  }

  std::vector<double> temperatures, pressures;
  Rig whole{kRealGrid, kLaw};
};

BOOST_FIXTURE_TEST_CASE(a_table_serves_as_the_callback_does, PowerGas) {
  const Field mean = whole.mean_heating(10);
  BOOST_TEST(whole.number("inner_steps") > 1);
  BOOST_TEST(relative_error(mean, whole.compute()) > 0.05);
  const Field advanced = whole.advance(3);
  for (const std::vector<int>& fields : {std::vector<int>{PRETILT_ENERGY},
                                         {PRETILT_PRESSURE},
                                         {PRETILT_ENERGY, PRETILT_TEMPERATURE, PRETILT_PRESSURE}}) {
    Rig rig = with_table(fields);
    BOOST_TEST(relative_error(rig.mean_heating(10), mean) < 1e-3);
    BOOST_TEST(relative_error(rig.advance(3), advanced) < 1e-3);
    for (const Kernels* kernels : available_kernels()) {
      rig.set(concat(R"({"simd": ")", kernels->name, "\"}"));
      BOOST_TEST(relative_error(rig.image(view_of(1)), whole.image(view_of(1))) < 2e-5);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(it_gives_the_heat_capacity_beside_a_hosts_own_extinction, PowerGas) {
  Rig rig = with_table({PRETILT_ENERGY}, "{}");
  Rig given(kRealGrid);
  given.bind(PRETILT_TEMPERATURE, whole.bound(PRETILT_TEMPERATURE));
  given.bind(PRETILT_HEAT_CAPACITY, whole.blank().fill([&](auto... at) {
    return whole.bound(PRETILT_ENERGY)(at...) / (0.4 * whole.bound(PRETILT_TEMPERATURE)(at...));
  }));
  for (Rig* each : {&rig, &given})
    each->bind_medium([](auto...) { return 1e-7; }, [](auto...) { return 2e10; });
  BOOST_TEST(relative_error(rig.compute(PRETILT_RELAXATION_RATE),
                            given.compute(PRETILT_RELAXATION_RATE)) < 0.01);
}

BOOST_FIXTURE_TEST_CASE(a_cell_off_the_table_is_named_and_vacuum_passes, PowerGas) {
  for (const int field : {PRETILT_ENERGY, PRETILT_PRESSURE}) {
    Rig rig = with_table({field});
    double& density = rig.bound(PRETILT_DENSITY)(17, 2, 3);
    double& other = rig.bound(field)(17, 2, 3);
    for (const auto& state :
         {std::pair{2e-4, 1e8}, {1e-12, 1.0}, {1e-7, 1e9}, {1e-7, -1e5}, {0.0, 1.0}}) {
      std::tie(density, other) = state;
      check_refusal([&] { rig.compute(); }, PRETILT_ERROR_DATA,
                    {"(17, 2, 3)", "host's gas table", "1e-11 to 0.0001"});
    }
    other = NAN;
    check_refusal([&] { rig.compute(); }, PRETILT_ERROR_DATA, {"NaN", "(17, 2, 3)"});
    other = 0;
    BOOST_TEST(std::isfinite(rig.advance(1)(17, 2, 3)));
  }
}

BOOST_FIXTURE_TEST_CASE(bad_tables_and_second_gases_are_refused, PowerGas) {
  Rig rig = with_table({PRETILT_ENERGY});
  const Field before = rig.compute();
  pretilt_gas_table bad = table();
  const auto set = [&] { rig.solver().call(pretilt_set_gas_table, &bad); };
  std::swap(bad.densities, bad.energies);
  check_refusal(set, PRETILT_ERROR_DATA, {"temperature", "fastest"});
  bad.log_energy[1] = 1e14;
  check_refusal(set, PRETILT_ERROR_ARGUMENT, {"log10 energy"});
  bad = table();
  pressures[9] = NAN;
  check_refusal(set, PRETILT_ERROR_DATA, {"pressure", "density 1 and energy 2"});
  BOOST_TEST(rig.compute().values == before.values);

  rig.solver().call(pretilt_set_equation_of_state, callback, nullptr);
  check_refusal([&] { rig.compute(); }, PRETILT_ERROR_STATE, {"drop one"});
  check_refusal(
      [&] { rig.set(R"({"real_gas": true, "ideal_gas": {"gamma": 1.4, "molecular_weight": 1}})"); },
      PRETILT_ERROR_OPTIONS, {"drop one"});
  rig.solver().call(pretilt_set_gas_table, nullptr);
  check_refusal([&] { rig.compute(); }, PRETILT_ERROR_STATE, {"temperature"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
