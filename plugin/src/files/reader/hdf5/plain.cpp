// Plain HDF5 and netCDF-4 atmospheres.
#include <cmath>

#include "files/reader/formats.hpp"
#include "files/reader/hdf5/cubes.hpp"
#include "support/base/error.hpp"

namespace pretilt::reader {
namespace {

struct NamedDataset {
  std::string path;  // empty if there is none
  Scale scale;
};

NamedDataset dataset_for(const std::string& field, const Hdf5File& file,
                         const ReadOptions& options) {
  if (options.datasets.contains(field)) return {options.datasets.at(field), {}};
  for (const auto& [prefix, logarithm] : {std::pair("", Logarithm::kNone),
                                          {"ln_", Logarithm::kNatural},
                                          {"log10_", Logarithm::kDecimal}}) {
    if (file.has(prefix + field)) return {prefix + field, {1, logarithm}};
  }
  return {};
}

Stored describe_plain(const Hdf5Cubes& cubes, const ReadOptions& options, Index position) {
  Stored stored = cubes.begin("HDF5", position);
  const auto add = [&](const std::string& field) {
    const auto [path, scale] = dataset_for(field, cubes.file(), options);
    if (path.empty()) return;
    stored.fields.push_back(
        cubes.open(field, path, scale, position, field == "extinction" || field == "source"));
  };
  for (const char* field : {"temperature", "pressure", "density", "extinction", "source"})
    add(field);
  for (const char* field : {"heat_capacity", "velocity_x", "velocity_y", "velocity_z", "magnetic_x",
                            "magnetic_y", "magnetic_z", "microturbulence"}) {
    stored.add_optional(field, [&] { add(field); });
  }
  if (stored.find("extinction") == nullptr && stored.find("pressure") == nullptr &&
      stored.find("density") == nullptr) {
    fail(PRETILT_ERROR_FILE, cubes.file().name(), R"( has no dataset "pressure" or "density"; )",
         "name yours with --dataset density=NAME");
  }
  if (stored.find("extinction") != nullptr && stored.find("source") == nullptr) {
    fail(PRETILT_ERROR_FILE, cubes.file().name(),
         R"( has no dataset "source" for its extinction; )",
         "name yours with --dataset source=NAME");
  }
  return stored;
}

}  // namespace

Series hdf5_series(const std::string& path, const ReadOptions& options) {
  const auto file = std::make_shared<const Hdf5File>(path);
  if (file->has("hydrogen_populations") ||
      (file->has("snapshot_number") && file->has("temperature") &&
       file->shape("temperature").size() == 4)) {
    return rh_series(file, options);
  }
  const std::string extinction = dataset_for("extinction", *file, options).path;
  const std::string model =
      extinction.empty() ? dataset_for("temperature", *file, options).path : extinction;
  if (model.empty()) {
    fail(PRETILT_ERROR_FILE, path, R"( has no dataset "temperature" or "extinction"; )",
         "name yours with --dataset temperature=NAME");
  }
  const Hdf5Cubes cubes(file, options, {"zyx", 1, true}, model, !extinction.empty());
  std::vector<Index> iterations = cubes.iterations();
  if (iterations.empty()) {
    iterations = {std::llround(file->number_attribute("/", "iteration").value_or(0))};
  }
  return {iterations, [=](Index iteration) {
            const auto found = std::find(iterations.begin(), iterations.end(), iteration);
            return describe_plain(cubes, options, found - iterations.begin());
          }};
}

}  // namespace pretilt::reader
