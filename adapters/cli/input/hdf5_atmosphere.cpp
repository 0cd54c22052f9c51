// Plain HDF5 atmospheres, which docs/files.md describes.
#include <cmath>

#include "base/error.hpp"
#include "input/hdf5_snapshot.hpp"
#include "input/rh_atmosphere.hpp"

namespace pretilt::cli {
namespace {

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

}  // namespace

std::vector<Index> hdf5_iterations(const InputFlags& flags) {
  const Hdf5File file(flags.path);
  if (is_rh(file)) return rh_iterations(file);
  return {std::llround(file.number_attribute("/", "iteration").value_or(0))};
}

std::unique_ptr<Snapshot> open_hdf5(const InputFlags& flags, Index iteration) {
  if (is_rh(Hdf5File(flags.path))) return open_rh(flags, iteration);
  return std::make_unique<PlainSnapshot>(flags);
}

}  // namespace pretilt::cli
