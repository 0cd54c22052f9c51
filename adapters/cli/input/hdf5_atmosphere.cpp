// Plain HDF5 atmospheres, and those of RH 1.5D. docs/files.md describes both.
#include <cmath>
#include <numeric>

#include "base/error.hpp"
#include "base/text.hpp"
#include "input/hdf5_file.hpp"
#include "input/snapshot.hpp"
#include "input/units.hpp"

namespace pretilt::cli {
namespace {

bool is_rh(const Hdf5File& file) { return file.has("hydrogen_populations"); }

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

// What the two formats share: names, units, axes and heights.
class Hdf5Snapshot : public Snapshot {
 protected:
  Hdf5Snapshot(InputFlags flags, const char* usual_axes, double usual_length)
      : flags_(std::move(flags)),
        file_(flags_.path),
        storage_(flags_.axes.empty() ? usual_axes : flags_.axes, flags_.z_down),
        usual_length_(usual_length) {
    const auto check = [](const char* flag, const auto& given,
                          std::vector<std::string_view> known) {
      known.insert(known.end(), {"temperature", "pressure", "density", "extinction", "source"});
      for (const auto& [key, value] : given) {
        if (std::find(known.begin(), known.end(), key) != known.end()) continue;
        fail(PRETILT_ERROR_ARGUMENT, flag, " does not know \"", key, "\"", suggestion(key, known));
      }
    };
    check("--dataset", flags_.datasets, {"x", "y", "z"});
    check("--unit", flags_.units, {"length"});
  }

  std::string path_of(const std::string& name) const {
    return flags_.datasets.contains(name) ? flags_.datasets.at(name) : name;
  }
  // A dataset that the user named must exist.
  bool has(const std::string& name) const {
    return flags_.datasets.contains(name) || file_.has(name);
  }

  double unit_of(const std::string& path, const std::string& quantity, double usual) const {
    if (flags_.units.contains(quantity)) return flags_.units.at(quantity);
    const auto text = file_.text_attribute(path, "units");
    if (!text) return usual;
    const auto factor = factor_to_cgs(quantity, *text);
    if (!factor) {
      fail(PRETILT_ERROR_FILE, file_.name(), ": \"", path, "\" has the unit \"", excerpt(*text),
           "\", which is not known for ", quantity, "; give its value in cgs with --unit ",
           quantity, "=FACTOR");
    }
    return *factor;
  }

  // From the last three axes of a dataset.
  void set_shape(const std::string& path) {
    const std::vector<Index> shape = file_.shape(path);
    if (shape.size() < 3) {
      fail(PRETILT_ERROR_FILE, file_.name(), ": \"", path, "\" has ", shape.size(),
           " axes, and needs 3; give a 2D or 1D atmosphere axes of length 1");
    }
    cube_shape_.assign(shape.end() - 3, shape.end());
    nx = cube_shape_[storage_.axes.find('x')];
    ny = cube_shape_[storage_.axes.find('y')];
    nz = cube_shape_[storage_.axes.find('z')];
  }

  // `leading` picks one item along each axis before the last three.
  Cube read_cube(const std::string& path, const std::vector<Index>& leading, int field,
                 const Box& block) const {
    const std::vector<Index> shape = file_.shape(path);
    if (shape.size() != leading.size() + 3 ||
        !std::equal(cube_shape_.begin(), cube_shape_.end(), shape.end() - 3)) {
      fail(PRETILT_ERROR_FILE, file_.name(), ": \"", path, "\" must have ", leading.size() + 3,
           " axes, the last three of ", cube_shape_[0], " x ", cube_shape_[1], " x ",
           cube_shape_[2]);
    }
    std::vector<Range> ranges;
    ranges.reserve(shape.size());
    for (const Index item : leading) ranges.push_back({item, item + 1});
    for (const Range range : storage_.ranges(block, nz)) ranges.push_back(range);
    Cube cube = storage_.cube(field, block);
    file_.read(path, ranges, cube.values.data());
    return cube;
  }

  // `row` picks from heights that are stored for each snapshot.
  void read_geometry(Index row) {
    z = coordinates("z", nz, row);
    if (flags_.z_down && !z.empty() && z.front() < z.back()) {
      for (double& depth : z) depth = -depth;
    }
    if (!z.empty() && z.front() > z.back()) {
      std::reverse(z.begin(), z.end());
      storage_.z_down = true;
    }
    if (!flags_.spacing.empty()) return;
    dz = z.size() > 1 ? (z.back() - z.front()) / static_cast<double>(nz - 1) : spacing("z", 2);
    dx = spacing("x", nx);
    dy = spacing("y", ny);
  }

  InputFlags flags_;
  Hdf5File file_;

 private:
  std::vector<double> coordinates(const std::string& axis, Index count, Index row) const {
    if (!has(axis)) return {};
    const std::string path = path_of(axis);
    const std::vector<Index> shape = file_.shape(path);
    if (shape.size() == 1) row = 0;
    if (shape.empty() || shape.size() > 2 || shape.back() != count ||
        (shape.size() == 2 && row >= shape[0])) {
      fail(PRETILT_ERROR_FILE, file_.name(), ": \"", path, "\" must be one row of ", count,
           " values, as the cubes have along ", axis, " in the order ", storage_.axes,
           "; see --axes");
    }
    const std::vector<double> all = file_.numbers(path);
    std::vector<double> values(all.begin() + row * count, all.begin() + (row + 1) * count);
    const double unit = unit_of(path, "length", usual_length_);
    for (double& value : values) value *= unit;
    return values;
  }

  double spacing(const std::string& axis, Index count) const {
    if (const auto given = file_.number_attribute("/", ("d" + axis).c_str())) {
      return *given * (flags_.units.contains("length") ? flags_.units.at("length") : usual_length_);
    }
    if (count == 1) return dz;
    const std::vector<double> centres = axis == "z" ? z : coordinates(axis, count, 0);
    if (centres.size() < 2) {
      fail(PRETILT_ERROR_FILE, file_.name(), " has neither an attribute d", axis, " nor a dataset ",
           axis, "; give --spacing DX DY DZ");
    }
    const double step = (centres.back() - centres.front()) / static_cast<double>(count - 1);
    for (Index i = 1; i < count; ++i) {
      if (step > 0 && std::abs(centres[i] - centres[i - 1] - step) < 0.01 * step) continue;
      fail(PRETILT_ERROR_FILE, file_.name(), ": ", axis, " must rise evenly, but does not at ", i);
    }
    return step;
  }

  Storage storage_;
  double usual_length_;
  std::vector<Index> cube_shape_;
};

class PlainSnapshot : public Hdf5Snapshot {
 public:
  explicit PlainSnapshot(const InputFlags& flags) : Hdf5Snapshot(flags, "zyx", 1) {
    if (!has("temperature") && !has("extinction")) {
      fail(PRETILT_ERROR_FILE, file_.name(), " has no dataset \"temperature\" or \"extinction\"; ",
           "name yours with --dataset temperature=NAME");
    }
    set_shape(path_of(has("extinction") ? "extinction" : "temperature"));
    read_geometry(0);
    time = file_.number_attribute("/", "time").value_or(0);
  }

  std::vector<Cube> read(const Box& block) const override {
    std::vector<Cube> cubes;
    for (const auto& [name, field] : {std::pair("temperature", PRETILT_TEMPERATURE),
                                      {"pressure", PRETILT_PRESSURE},
                                      {"density", PRETILT_DENSITY},
                                      {"extinction", PRETILT_EXTINCTION},
                                      {"source", PRETILT_SOURCE}}) {
      if (!has(name)) continue;
      const std::string path = path_of(name);
      const std::vector<Index> shape = file_.shape(path);
      const bool banded = field >= PRETILT_EXTINCTION && shape.size() == 4;
      for (int band = 0; band < (banded ? shape[0] : 1); ++band) {
        cubes.push_back(read_cube(path, std::vector<Index>(banded ? 1 : 0, band), field, block));
        cubes.back().band = band;
        cubes.back().unit = unit_of(path, name, 1);
      }
    }
    return cubes;
  }
};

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

std::vector<Index> hdf5_iterations(const InputFlags& flags) {
  const Hdf5File file(flags.path);
  if (is_rh(file)) return rh_iterations(file);
  return {std::llround(file.number_attribute("/", "iteration").value_or(0))};
}

std::unique_ptr<Snapshot> open_hdf5(const InputFlags& flags, Index iteration) {
  if (is_rh(Hdf5File(flags.path))) return std::make_unique<RhSnapshot>(flags, iteration);
  return std::make_unique<PlainSnapshot>(flags);
}

}  // namespace pretilt::cli
