// Times the heating and a time step on a device, with all arrays on it.
//
//     gpu_bench cuda|emulated [COLUMNS [LAYERS]]
//
// The gas is made-up granulation in cells of 24 km, with an opacity like the Sun's.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <iostream>
#include <vector>

#include "device/runtime/device.hpp"
#include "files/common/solver_ref.hpp"
#include "support/base/angles.hpp"

namespace pretilt {
namespace {

constexpr double kCell = 24e5;  // cm

struct Gas {
  std::vector<double> temperature, pressure, density;
};

// Granules of about 1 Mm. The surface lies at 60 % of the box's height.
Gas granulation(Index columns, Index layers) {
  const double per_column = 2 * kPi * std::max(std::round(static_cast<double>(columns) / 48), 1.0) /
                            static_cast<double>(columns);
  Gas gas;
  for (Index cell = 0; cell < columns * columns * layers; ++cell) {
    const auto along = [&](Index index) {
      return per_column * static_cast<double>(index % columns);
    };
    const double x = along(cell);
    const double y = along(cell / columns);
    const Index layer = cell / columns / columns;
    const double km = 24 * (static_cast<double>(layer) - 0.6 * static_cast<double>(layers));
    const double relief = 30 * (std::sin(x + std::sin(y)) + std::cos(y + std::sin(2 * x)));
    const double kelvin =
        4500 + 5500 / (1 + std::exp((km + relief + 40) / 50)) + std::max(-5 * km, 0.0);
    const double pressure = 1.2e5 * std::exp(-km / (km < 0 ? 170 - 0.1 * km : 130));
    gas.temperature.push_back(kelvin);
    gas.pressure.push_back(pressure);
    gas.density.push_back(pressure / (6.6e7 * kelvin));
  }
  return gas;
}

template <class Work>
double median_seconds(int repeats, const Work& work) {
  work();  // the first call allocates
  std::vector<double> seconds;
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    seconds.push_back(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::ranges::sort(seconds);
  return seconds[seconds.size() / 2];
}

void run(const std::string& name, Index columns, Index layers) {
  const bool is_cuda = name == "cuda";
  const std::unique_ptr<device::Device> gpu =
      is_cuda ? device::make_cuda_device({}) : device::make_emulated_device(1);
  const io::OwnedSolver solver;
  const pretilt_grid grid{sizeof grid, columns, columns, layers, kCell, kCell, kCell,
                          nullptr,     nullptr, 0,       0,      {},    {}};
  solver.call(pretilt_set_grid, &grid);
  solver.call(pretilt_set_options, concat(R"({"device": ")", name, "\"}").c_str());
  const Gas gas = granulation(columns, layers);
  const Index cells = std::ssize(gas.density);
  std::vector<void*> arrays;
  for (const auto& [field, values] : {std::pair{PRETILT_TEMPERATURE, &gas.temperature},
                                      {PRETILT_PRESSURE, &gas.pressure},
                                      {PRETILT_DENSITY, &gas.density},
                                      {PRETILT_HEATING, &gas.density}}) {
    const pretilt_array array{sizeof array,
                              arrays.emplace_back(gpu->allocate(8 * cells, true)),
                              PRETILT_FLOAT64 + PRETILT_DEVICE,
                              8,
                              8 * columns,
                              8 * columns * columns,
                              1};
    gpu->upload(array.data, values->data(), 8 * cells);
    solver.call(pretilt_bind, field, 0, &array);
  }
  gpu->synchronise();

  const auto report = [&](const char* what, const auto& work) {
    const double seconds = median_seconds(is_cuda ? 11 : 1, work);
    std::cout << what << ": " << 1e9 * seconds / static_cast<double>(cells) << " ns a cell, "
              << solver.number("device_launches") << " launches, "
              << solver.number("device_bytes_copied") << " bytes copied, "
              << solver.number("device_memory") / static_cast<double>(cells)
              << " bytes a cell on the device, " << solver.number("inner_steps") << " sweeps, flux "
              << solver.number("flux_top") << '\n';
  };
  std::cout << columns << " x " << columns << " x " << layers << " cells on the device \"" << name
            << "\"\n";
  report("heating", [&] { solver.call(pretilt_compute_heating); });
  for (const double seconds : {0.1, 5.0}) {
    report(concat("step of ", seconds, " s").c_str(), [&] {
      solver.call(pretilt_advance, seconds);
      solver.call(pretilt_set_step_taken, seconds);
    });
  }
  for (void* array : arrays) gpu->release(array);
}

}  // namespace
}  // namespace pretilt

int main(int count, char** given) {
  const std::vector<std::string> words(given + 1, given + count);
  return pretilt::catch_errors(
      [&] {
        pretilt::run(words.at(0), words.size() > 1 ? std::stol(words[1]) : 768,
                     words.size() > 2 ? std::stol(words[2]) : 64);
      },
      [](auto, const char* text) { std::cerr << "gpu_bench: " << text << '\n'; });
}
