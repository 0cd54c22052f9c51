// Not built with AddressSanitizer, which replaces the allocator that these tests watch.
#include <malloc.h>
#include <sys/resource.h>

#include "spectrum/observed.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(memory)

double allocated_bytes() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

BOOST_AUTO_TEST_CASE(ten_thousand_changing_steps_leave_memory_flat) {
  Rig rig(6, 5, 12, 1e7);
  rig.bind_sun();
  const Field start = rig.bound(PRETILT_DENSITY);
  double early = 0;
  for (int step = 0; step < 10000; ++step) {
    // From thin to thick and back, so that every layer changes its role.
    const double factor = std::pow(30, std::sin(step * 0.1));
    rig.bound(PRETILT_DENSITY).fill([&](auto... cell) { return factor * start(cell...); });
    rig.set(concat(R"({"azimuth_offset": )", step % 90, "}")).compute();
    if (step % 10 == 0) rig.image(view_of(0.5));
    if (step == 100) early = allocated_bytes();
  }
  BOOST_TEST(allocated_bytes() - early < 2e4);
}

BOOST_AUTO_TEST_CASE(working_memory_does_not_grow_with_bands_or_directions) {
  const auto bytes_per_cell = [](int bands, const char* quadrature) {
    Rig rig(192, 128, 48, 1, concat(R"({"quadrature": ")", quadrature, "\"}"));
    rig.bind_medium([](double, double, double z) { return 100 * std::exp(-z / 3); },
                    [](auto...) { return 1; });
    for (int band = 1; band < bands; ++band) {
      for (const int field : {PRETILT_EXTINCTION, PRETILT_SOURCE}) {
        const pretilt_array array = rig.bound(field).array();
        rig.solver().call(pretilt_bind, field, band, &array);
      }
    }
    rig.bind(PRETILT_HEATING, rig.blank());
    const double before = allocated_bytes();
    rig.solver().call(pretilt_compute_heating);
    return (allocated_bytes() - before) / (192 * 128 * 48);
  };
  BOOST_TEST(bytes_per_cell(1, "a4") < 56);
  BOOST_TEST(bytes_per_cell(3, "a8") < 56);
}

BOOST_AUTO_TEST_CASE(a_spectrum_needs_no_more_memory_for_more_wavelengths_and_keeps_none) {
  Rig rig(16, 8, 12, 1e7);
  rig.bind_sun();
  double start = 0;
  double most = 0;
  const pretilt_progress watch = [](double, void* peak) {
    *static_cast<double*>(peak) = allocated_bytes();
  };
  rig.solver().call(pretilt_set_progress, watch, &most);
  const auto working_bytes = [&](Index wavelengths) {
    Observing{.picometres = evenly(-30, 30, wavelengths),
              .change = [&](pretilt_spectrum&) { start = allocated_bytes(); }}
        .of(rig);
    return most - start;
  };
  working_bytes(2);
  const double idle = allocated_bytes();
  // One float32 cube of the extra wavelengths would take 400 kB.
  BOOST_TEST(working_bytes(1900) - working_bytes(1100) < 4e4);
  BOOST_TEST(allocated_bytes() - idle < 2e4);
}

BOOST_AUTO_TEST_CASE(running_out_of_memory_is_a_status_and_the_solver_goes_on) {
  Rig rig(512, 512, 4096);
  double one = 1;
  const pretilt_array uniform{sizeof uniform, &one, PRETILT_FLOAT64, 0, 0, 0, 1};
  rig.solver().call(pretilt_bind, PRETILT_EXTINCTION, 0, &uniform);
  rig.solver().call(pretilt_bind, PRETILT_SOURCE, 0, &uniform);
  rlimit usual{};
  getrlimit(RLIMIT_AS, &usual);
  const rlimit tight{rlim_t{4} << 30, usual.rlim_max};
  BOOST_REQUIRE(setrlimit(RLIMIT_AS, &tight) == 0);
  check_refusal([&] { rig.compute(PRETILT_FLUX_MAP); }, PRETILT_ERROR_MEMORY, {"out of memory"});
  setrlimit(RLIMIT_AS, &usual);

  const pretilt_grid small = grid_of(4, 4, 4, 1, 1, 1);
  rig.solver().call(pretilt_set_grid, &small);
  rig.bind_medium([](auto...) { return 1; }, [](auto...) { return 1; });
  BOOST_TEST(rig.compute().sum() < 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
