// The adapter in MURaM's OpenACC build, where each array has a second copy and the first is stale.
// Run on 2 ranks.
#include "ACCH.h"
#include "muram/host.hpp"

namespace {

std::map<void*, std::vector<double>> gpu_copies;
std::vector<double> exchanged_depths;  // as they were on the GPU at the exchange
int updates = 0;

}  // namespace

void* ACCH::GetDevicePtr(void* array) { return gpu_copies.at(array).data(); }

void ACCH::UpdateCPU(void* array, std::size_t bytes) {
  ++updates;
  std::memcpy(array, GetDevicePtr(array), bytes);
}

void ACCH::UpdateGPU(void* array, std::size_t bytes) {
  ++updates;
  std::memcpy(GetDevicePtr(array), array, bytes);
}

void exchange_single_acc(const GridData&, double* values) {
  exchanged_depths = gpu_copies.at(values);
}

namespace pretilt::test {

struct OnGpu : StandIn {
  OnGpu() : StandIn({0, 14}, {0, 24}) {}

  // The first copies become NaN.
  void move_to_gpu(std::initializer_list<void*> arrays) const {
    for (void* const array : arrays) {
      const std::size_t count =
          grid.bufsize * (array == grid.U ? sizeof(cState) / sizeof(double) : 1);
      auto* const values = static_cast<double*>(array);
      gpu_copies[array].assign(values, values + count);
      std::fill_n(values, count, NAN);
    }
  }
  void move_gas() {
    copy_gas();
    over_block([&](int node, auto...) {
      grid.U[node].M = {1e5, 0, 0};
      grid.U[node].B = {50, 0, 0};
      return 0.0;
    });
    move_to_gpu({grid.U, grid.temp, grid.pres});
  }
  Field on_gpu(double* array) const { return interior(gpu_copies.at(array).data()); }
  void warm_up() {
    for (double& temperature : whole.bound(PRETILT_TEMPERATURE).values) temperature *= 1.02;
    for (double& pressure : whole.bound(PRETILT_PRESSURE).values) pressure *= 1.02;
  }

  // A stiff step with all outputs, and then one that only renews the optical depth.
  void check_steps(const std::string& device, const std::string& line) {
    folder.write("pretilt.json", R"({"device": ")" + device + R"(", "output": {"every_steps": 9,
        "spectra": [{"lines": "fe-617.33", "half_width": 50, "samples": 51, "mu": 1}]}})");
    MPI_Barrier(cart_comm);
    std::unique_ptr<RTS> rts;
    BOOST_TEST(count_lines(stdout, line, [&] { rts = module(); }) == (split.rank == 0 ? 1 : 0));
    run.dt = 6 * stable_step();
    move_gas();
    move_to_gpu({grid.Qtot, grid.Tau, grid.Jtot, grid.Stot});
    updates = 0;
    const double radiative_step = rts->wrapper(1, grid, run, physics);
    const Field heating = advance_whole(run.dt);
    BOOST_TEST(split.error(on_gpu(grid.Qtot), heating) < 1e-3);
    BOOST_TEST(split.error(on_gpu(grid.Qtot), whole.compute()) > 0.02);
    BOOST_TEST(split.error(on_gpu(grid.Jtot), whole.compute(PRETILT_MEAN_INTENSITY)) < 1e-4);
    BOOST_TEST(split.error(on_gpu(grid.Stot), whole.compute(PRETILT_TOTAL_SOURCE)) < 1e-4);
    BOOST_TEST(rts->Fout() == whole.cooling(heating), boost::test_tools::tolerance(1e-3));
    const Field rates = over_block([&](int, auto... at) {
      return heating(at...) / (1.5 * whole.bound(PRETILT_PRESSURE)(at...));
    });
    BOOST_TEST(radiative_step == 0.5 / rates.largest(), boost::test_tools::tolerance(1e-2));
    if (split.rank == 0) {
      const char* const file = "frame.fe-617.33_000000000.h5";
      BOOST_TEST(first_value(file, "dopplergram") / 1e5 == -1.0,
                 boost::test_tools::tolerance(0.05));
      BOOST_TEST(first_value(file, "magnetogram") / 50.0 == std::sqrt(4 * kPi),
                 boost::test_tools::tolerance(0.05));
    }

    // Without a last step, the speeds give one. The image follows the gas, also between heatings.
    run.dt = 0;
    rts = module();
    for (const int iteration : {1, 2, 5}) {
      run.globiter = iteration;
      warm_up();
      move_gas();
      std::fill_n(grid.Qtot, grid.bufsize, NAN);
      rts->wrapper(9, grid, run, physics);
      run.time += run.dt = 1e-4;
      BOOST_TEST(std::isfinite(rts->Fout()));
    }
    BOOST_TEST(split.error(interior(exchanged_depths.data()),
                           whole.compute(PRETILT_OPTICAL_DEPTH)) < 1e-4);
    BOOST_TEST(rts->Iout(2, 2) == whole.image(view_of(1))(split.block.x.begin, 0, 0),
               boost::test_tools::tolerance(1e-4));
  }
};

BOOST_FIXTURE_TEST_SUITE(muram_openacc, OnGpu)

BOOST_AUTO_TEST_CASE(on_a_device_no_array_is_copied) {
  check_steps("emulated", "pretilt: arrays: they stay");
  BOOST_TEST(updates == 0);
}

BOOST_AUTO_TEST_CASE(on_the_cpu_the_copies_are_updated) {
  check_steps("cpu", "pretilt: arrays: they are copied");
}

BOOST_AUTO_TEST_CASE(without_a_gpu_it_takes_the_cpu) {
  Rig probe(1, 1, 4, 1, R"({"device": "cuda"})");
  probe.bind_medium([](auto...) { return 1; }, [](auto...) { return 1; });
  const bool has_gpu = catch_errors([&] { probe.compute(); }, [](auto, auto) {}) == PRETILT_OK;
  const int printed = count_lines(
      stdout, has_gpu ? "pretilt: arrays: they stay" : "pretilt: arrays: they are copied",
      [&] { module(); });
  BOOST_TEST(printed == (split.rank == 0 ? 1 : 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
