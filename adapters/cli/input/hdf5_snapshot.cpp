#include "input/hdf5_snapshot.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "input/units.hpp"

namespace pretilt::cli {

Hdf5Snapshot::Hdf5Snapshot(InputFlags flags, const char* usual_axes, double usual_length)
    : flags_(std::move(flags)),
      file_(flags_.path),
      storage_(flags_.axes.empty() ? usual_axes : flags_.axes, flags_.z_down),
      usual_length_(usual_length) {
  const auto check = [](const char* flag, const auto& given, std::vector<std::string_view> known) {
    known.insert(known.end(), {"temperature", "pressure", "density", "extinction", "source"});
    for (const auto& [key, value] : given) {
      if (std::find(known.begin(), known.end(), key) != known.end()) continue;
      fail(PRETILT_ERROR_ARGUMENT, flag, " does not know \"", key, "\"", suggestion(key, known));
    }
  };
  check("--dataset", flags_.datasets, {"x", "y", "z"});
  check("--unit", flags_.units, {"length"});
}

std::string Hdf5Snapshot::path_of(const std::string& name) const {
  return flags_.datasets.contains(name) ? flags_.datasets.at(name) : name;
}

bool Hdf5Snapshot::has(const std::string& name) const {
  return flags_.datasets.contains(name) || file_.has(name);
}

double Hdf5Snapshot::unit_of(const std::string& path, const std::string& quantity,
                             double usual) const {
  if (flags_.units.contains(quantity)) return flags_.units.at(quantity);
  const auto text = file_.text_attribute(path, "units");
  if (!text) return usual;
  const auto factor = factor_to_cgs(quantity, *text);
  if (!factor) {
    fail(PRETILT_ERROR_FILE, file_.name(), ": \"", path, "\" has the unit \"", excerpt(*text),
         "\", which is not known for ", quantity, "; give its value in cgs with --unit ", quantity,
         "=FACTOR");
  }
  return *factor;
}

void Hdf5Snapshot::set_shape(const std::string& path) {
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

Cube Hdf5Snapshot::read_cube(const std::string& path, const std::vector<Index>& leading, int field,
                             const Box& block) const {
  const std::vector<Index> shape = file_.shape(path);
  if (shape.size() != leading.size() + 3 ||
      !std::equal(cube_shape_.begin(), cube_shape_.end(), shape.end() - 3)) {
    fail(PRETILT_ERROR_FILE, file_.name(), ": \"", path, "\" must have ", leading.size() + 3,
         " axes, the last three of ", cube_shape_[0], " x ", cube_shape_[1], " x ", cube_shape_[2]);
  }
  std::vector<Range> ranges;
  ranges.reserve(shape.size());
  for (const Index item : leading) ranges.push_back({item, item + 1});
  for (const Range range : storage_.ranges(block, nz)) ranges.push_back(range);
  Cube cube = storage_.cube(field, block);
  file_.read(path, ranges, cube.values.data());
  return cube;
}

void Hdf5Snapshot::read_geometry(Index row) {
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

std::vector<double> Hdf5Snapshot::coordinates(const std::string& axis, Index count,
                                              Index row) const {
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

double Hdf5Snapshot::spacing(const std::string& axis, Index count) const {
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

}  // namespace pretilt::cli
