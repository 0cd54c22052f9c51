#include "input/rh_atmosphere.hpp"

#include <cmath>
#include <numeric>

#include "input/hdf5_snapshot.hpp"

namespace pretilt::cli {
namespace {

class RhSnapshot : public Hdf5Snapshot {
 public:
  RhSnapshot(const InputFlags& flags, Index number) : Hdf5Snapshot(flags, "xyz", 100) {
    const std::vector<Index> numbers = rh_iterations(file_);
    row_ = std::find(numbers.begin(), numbers.end(), number) - numbers.begin();
    set_shape("temperature");
    read_geometry(row_);
  }

  // RH stores no pressure or density. They follow from the hydrogen, for a solar mixture.
  std::vector<Cube> read(const Box& block) const override {
    constexpr double kMassPerHydrogen = 1.366 * 1.66053907e-24;  // g
    constexpr double kNucleiPerHydrogen = 1.086;
    constexpr double kBoltzmann = 1.380649e-16;
    const Cube temperature = read_cube("temperature", {row_}, PRETILT_TEMPERATURE, block);
    Cube density = read_cube("hydrogen_populations", {row_, 0}, PRETILT_DENSITY, block);
    for (Index level = 1; level < file_.shape("hydrogen_populations")[1]; ++level) {
      const Cube more = read_cube("hydrogen_populations", {row_, level}, 0, block);
      std::transform(more.values.begin(), more.values.end(), density.values.begin(),
                     density.values.begin(), std::plus());
    }
    const double per_cm3 = unit_of("hydrogen_populations", "number density", 1e-6);
    density.unit = per_cm3 * kMassPerHydrogen;
    if (!file_.has("electron_density")) return {temperature, density};

    Cube pressure = read_cube("electron_density", {row_}, PRETILT_PRESSURE, block);
    const double electrons_per_cm3 = unit_of("electron_density", "number density", 1e-6);
    for (std::size_t i = 0; i < pressure.values.size(); ++i) {
      const double particles =
          electrons_per_cm3 * pressure.values[i] + kNucleiPerHydrogen * per_cm3 * density.values[i];
      pressure.values[i] = static_cast<float>(particles * kBoltzmann * temperature.values[i]);
    }
    return {temperature, density, pressure};
  }

 private:
  Index row_;
};

}  // namespace

std::vector<Index> rh_iterations(const Hdf5File& file) {
  std::vector<Index> iterations(file.shape("temperature").at(0));
  std::iota(iterations.begin(), iterations.end(), 0);
  if (!file.has("snapshot_number")) return iterations;
  const std::vector<double> numbers = file.numbers("snapshot_number");
  std::vector<Index> named;
  named.reserve(numbers.size());
  for (const double number : numbers) named.push_back(std::llround(number));
  // Writers that do not number their snapshots repeat one value; positions then serve.
  const bool usable = named.size() == iterations.size() &&
                      std::adjacent_find(named.begin(), named.end()) == named.end();
  return usable ? named : iterations;
}

std::unique_ptr<Snapshot> open_rh(const InputFlags& flags, Index iteration) {
  return std::make_unique<RhSnapshot>(flags, iteration);
}

}  // namespace pretilt::cli
