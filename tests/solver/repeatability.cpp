// The same answer whatever runs it, and nothing disturbed around it.
#include <omp.h>

#include <cfenv>
#include <thread>

#include "api/dispatch/dispatch.hpp"
#include "support/files.hpp"
#include "support/rig.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(repeatability)

std::vector<Field> everything(Rig& rig) {
  return {rig.compute(), rig.compute(PRETILT_MEAN_INTENSITY), rig.compute(PRETILT_FLUX_MAP),
          rig.compute(PRETILT_OPTICAL_DEPTH), rig.image(view_of(0.35, 25))};
}

BOOST_AUTO_TEST_CASE(any_number_of_threads_gives_the_same_bits) {
  for (const char* method : {"pretilt", "sc-cubic"}) {
    const auto solve = [&](int threads) {
      Rig rig(70, 31, 20, 6e6,
              concat(R"({"method": ")", method, R"(", "threads": )", threads, "}"));
      rig.bind_sun();
      if (method != std::string("pretilt")) rig.set(single_ray(0.4, 20));
      std::vector<Field> results = everything(rig);
      results.emplace_back(1, 1, 1, rig.number("flux_top"));
      results.emplace_back(1, 1, 1, rig.number("flux_bottom"));
      return results;
    };
    const std::vector<Field> alone = solve(1);
    for (const int threads : {2, 5}) {
      const std::vector<Field> shared = solve(threads);
      for (std::size_t i = 0; i < alone.size(); ++i)
        BOOST_TEST(shared[i].values == alone[i].values);
    }
  }
}

// The box has eight zones. Flat rays drift across several within a layer, and a beam goes deeper
// than the other rays.
BOOST_AUTO_TEST_CASE(threads_in_zones_of_their_own_give_the_same_bits) {
  for (const std::string& options :
       {std::string(R"({"beam": {"mu": 0.5, "phi": 70, "flux": [1e10]}})"), single_ray(0.06, 80)}) {
    Rig rig(64, 115, 14, 9e6, options);
    rig.bind_sun();
    const Field heating = rig.compute();
    const Field flux = rig.compute(PRETILT_FLUX_MAP);
    for (const int threads : {2, 3, 9}) {
      rig.set(concat(R"({"threads": )", threads, "}"));
      BOOST_TEST(rig.compute().values == heating.values);
      BOOST_TEST(rig.compute(PRETILT_FLUX_MAP).values == flux.values);
    }
  }
}

BOOST_AUTO_TEST_CASE(every_instruction_set_agrees_with_the_scalar_one) {
  const Scratch scratch;
  const std::string table = table_option(scratch.write("table", TableFile().bytes()));
  for (const std::string options : {"{}", R"({"accuracy": "high"})", table.c_str()}) {
    const auto solve = [&](std::string_view simd) {
      Rig rig(37, 14, 30, 4e6, options);
      rig.set(concat(R"({"simd": ")", simd, "\"}")).bind_sun();
      rig.bound(PRETILT_DENSITY)(5, 5, 19) = 0;  // makes some layers rough
      BOOST_TEST(rig.solver().text("simd") == simd);
      return everything(rig);
    };
    const std::vector<Field> scalar = solve("scalar");
    for (const Kernels* kernels : available_kernels()) {
      const std::vector<Field> vector = solve(kernels->name);
      for (std::size_t i = 0; i < scalar.size(); ++i)
        BOOST_TEST(relative_error(vector[i], scalar[i]) < 2e-5);
    }
  }
}

BOOST_AUTO_TEST_CASE(two_solvers_on_two_threads_do_not_meet) {
  std::array rigs{Rig(30, 20, 24, 5e6),
                  Rig(17, 33, 31, 3e6, R"({"quadrature": "a6", "threads": 2})")};
  std::array<Field, 2> alone;
  std::array<int, 2> differences{};
  for (int i = 0; i < 2; ++i) {
    rigs[i].bind_sun();
    alone[i] = rigs[i].compute();
  }
  const auto repeat = [&](int i) {
    for (int step = 0; step < 15; ++step)
      differences[i] += rigs[i].compute().values != alone[i].values ? 1 : 0;
  };
  std::thread other(repeat, 1);
  repeat(0);
  other.join();
  BOOST_TEST(differences[0] + differences[1] == 0);
}

BOOST_AUTO_TEST_CASE(the_hosts_threads_may_each_call_a_solver) {
  std::array rigs{Rig(9, 8, 12, 9e6, R"({"threads": 2})"), Rig(9, 8, 12, 9e6)};
  std::array<Field, 2> results;
  for (Rig& rig : rigs) rig.bind_sun();
#pragma omp parallel for num_threads(2)
  for (int i = 0; i < 2; ++i) results[i] = rigs[i].compute();
  BOOST_TEST(results[0].values == results[1].values);
}

BOOST_AUTO_TEST_CASE(a_host_that_traps_is_not_trapped_and_keeps_its_settings) {
  Rig rig(21, 10, 16, 7e6, R"({"threads": 2})");
  rig.bind_sun();
  rig.bound(PRETILT_DENSITY)(3, 3, 8) = 0;
  const Field expected = rig.compute();
  const int threads = omp_get_max_threads();
  constexpr int kTraps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  int unchanged = 0;
  std::array<pretilt_status, 2> statuses{};
  const auto start_trapping = [] {
    std::feclearexcept(FE_ALL_EXCEPT);
    std::fesetround(FE_UPWARD);
    return feenableexcept(kTraps) != -1;
  };
  // GCC's threads keep their own settings. Clang's take those from before the parallel region.
  const int traps = start_trapping() ? kTraps : 0;  // most Arm processors cannot trap
#pragma omp parallel num_threads(2)
  start_trapping();
  statuses[0] = pretilt_compute_heating(rig.get());
  rig.bound(PRETILT_TEMPERATURE)(1, 1, 1) = NAN;
  statuses[1] = pretilt_compute_heating(rig.get());
#pragma omp parallel num_threads(2) reduction(+ : unchanged)
  {
    const bool no_flags = std::fetestexcept(kTraps) == 0;
    const volatile float smallest = 0x1p-126F;
    unchanged +=
        no_flags && fegetexcept() == traps && std::fegetround() == FE_UPWARD && smallest / 4 > 0
            ? 1
            : 0;
    std::fesetenv(FE_DFL_ENV);
  }
  std::fesetenv(FE_DFL_ENV);
  BOOST_TEST(unchanged == 2);
  BOOST_TEST((statuses == std::array<pretilt_status, 2>{PRETILT_OK, PRETILT_ERROR_DATA}));
  BOOST_TEST(rig.bound(PRETILT_HEATING).values == expected.values);
  BOOST_TEST(omp_get_max_threads() == threads);
}

// Whether every thread of a new team of the host's keeps subnormal numbers.
bool team_keeps_subnormals(int threads) {
  bool keeps = true;
#pragma omp parallel num_threads(threads) reduction(&& : keeps)
  {
    const volatile float smallest = 0x1p-126F;
    keeps = smallest / 4 > 0;
  }
  return keeps;
}

BOOST_AUTO_TEST_CASE(no_entry_leaves_the_threads_that_it_starts_flushing_to_zero) {
  const pretilt_progress start_team = [](double, void*) { team_keeps_subnormals(3); };
  double seconds = 0;
  const std::vector<std::function<void(Rig&)>> entries{
      [](Rig& rig) { rig.compute(); },
      [](Rig& rig) { rig.mean_heating(1); },
      [](Rig& rig) { rig.advance(1); },
      [](Rig& rig) { rig.image(view_of(0.5)); },
      [](Rig& rig) { rig.solver().call(pretilt_inspect); },
      [&](Rig& rig) { rig.solver().call(pretilt_measure_stable_step, &seconds); },
      [&](Rig& rig) {
        rig.solver().call(pretilt_set_progress, start_team, nullptr);
        rig.set(R"({"threads": 1})").compute();
      }};
  Rig rig(8, 8, 16, 7e6, R"({"threads": 3})");
  rig.bind_sun();
  for (int number = 0; const auto& entry : entries) {
    bool keeps = false;
    // Each thread of the host's has a pool of its own, which starts empty.
    std::thread([&] {
      entry(rig);
      keeps = team_keeps_subnormals(3);
    }).join();
    BOOST_TEST(keeps, "entry " << number);
    ++number;
  }
}

BOOST_AUTO_TEST_CASE(progress_rises_to_one) {
  Rig rig(8, 8, 8);
  for (const int band : {0, 1, 2})
    rig.bind_medium([](auto...) { return 1; }, [](auto...) { return 1; }, band);
  std::vector<double> fractions;
  const pretilt_progress record = [](double fraction, void* list) {
    static_cast<std::vector<double>*>(list)->push_back(fraction);
  };
  rig.solver().call(pretilt_set_progress, record, &fractions);
  rig.compute();
  BOOST_TEST((fractions.size() >= 3 && std::is_sorted(fractions.begin(), fractions.end())));
  BOOST_TEST(fractions.back() == 1);
}

BOOST_AUTO_TEST_CASE(an_image_reuses_the_gas_of_a_heating_only_if_it_is_told_to) {
  Rig rig(grid_of(8, 6, 30, 6e6, 6e6, 4e6));
  rig.set(R"({"device": "cpu"})").bind_sun();  // a device leaves no gas on the CPU
  pretilt_view same = view_of(0.8, 0, PRETILT_BAND_REFERENCE);
  const pretilt_view fresh = same;
  same.flags = PRETILT_VIEW_SAME_GAS;
  const Field before = rig.image(same);
  BOOST_TEST(before.values == rig.image(fresh).values);
  const auto heat_and_then_change_the_gas = [&] {
    rig.compute(PRETILT_OPTICAL_DEPTH);
    rig.compute();
    for (double& temperature : rig.bound(PRETILT_TEMPERATURE).values) temperature *= 1.01;
  };
  heat_and_then_change_the_gas();
  BOOST_TEST(rig.image(same).values == before.values);
  heat_and_then_change_the_gas();
  const Field after = rig.image(fresh);
  BOOST_TEST(after.mean() > 1.02 * before.mean());
  // Inner steps leave another gas behind.
  rig.mean_heating(30);
  BOOST_TEST(rig.number("inner_steps") > 1);
  BOOST_TEST(rig.image(same).values == after.values);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
