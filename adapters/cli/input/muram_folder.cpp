// A folder of MURaM's 3D output.
#include <charconv>
#include <filesystem>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "input/eos_table.hpp"
#include "input/muram_header.hpp"
#include "input/raw_cube.hpp"

namespace pretilt::cli {
namespace {

namespace fs = std::filesystem;

// The header of each iteration. A full dump wins over a subdomain's.
std::map<Index, fs::path> find_headers(const std::string& folder) {
  std::map<Index, fs::path> headers;
  std::error_code error;
  for (const fs::path& path : fs::directory_iterator(folder, error)) {
    const std::string ending = path.extension().string();
    if ((path.stem() != "Header" && path.stem() != "Header_Sub") || ending.empty()) continue;
    Index iteration = 0;
    const char* const end = ending.data() + ending.size();
    const auto parsed = std::from_chars(ending.data() + 1, end, iteration);
    if (parsed.ec != std::errc() || parsed.ptr != end) continue;
    if (path.stem() == "Header" || !headers.contains(iteration)) headers[iteration] = path;
  }
  if (error) fail(PRETILT_ERROR_FILE, "cannot read ", folder, ": ", error.message());
  if (headers.empty()) {
    fail(PRETILT_ERROR_FILE, folder, " has no Header.NNNNNN, so it is not MURaM's 3D output",
         fs::is_directory(fs::path(folder) / "3D", error) ? "; try its folder 3D" : "");
  }
  return headers;
}

std::string stored_axes(const InputFlags& flags, const MuramHeader& header) {
  if (!flags.axes.empty()) return flags.axes;
  std::optional<AxisOrder> order = header.order;
  if (const fs::path file = fs::path(flags.path) / "layout.order"; exists(file)) {
    const AxisOrder listed =
        parse_layout_order(read_file(file, "axis order", limits::kTextBytes), file);
    if (order && order != listed) {
      fail(PRETILT_ERROR_FILE, file.string(), " and the header give different axis orders; ",
           "choose one with --axes");
    }
    order = listed;
  }
  std::string axes = "yxz";
  for (int ours = 0; order && ours < 3; ++ours) axes[2 - (*order)[ours]] = "xyz"[ours];
  return axes;
}

class MuramSnapshot : public Snapshot {
 public:
  MuramSnapshot(InputFlags flags, fs::path header_path)
      : flags_(std::move(flags)),
        header_path_(std::move(header_path)),
        header_(parse_muram_header(read_file(header_path_, "header", limits::kTextBytes),
                                   header_path_)),
        storage_(stored_axes(flags_, header_), flags_.z_down) {
    const auto file_axis = [&](char ours) { return 2 - storage_.axes.find(ours); };
    nx = header_.cells[file_axis('x')];
    ny = header_.cells[file_axis('y')];
    nz = header_.cells[file_axis('z')];
    dx = header_.spacing[file_axis('x')];
    dy = header_.spacing[file_axis('y')];
    dz = header_.spacing[file_axis('z')];
    time = header_.time;
    is_muram = true;
    if (!flags_.datasets.empty() || !flags_.units.empty()) {
      fail(PRETILT_ERROR_ARGUMENT, "--dataset and --unit apply to HDF5 input only");
    }
  }

  std::vector<Cube> read(const Box& block) const override {
    const fs::path wanted = exists(file("eosT", 8)) ? file("eosP", 9) : file("eosT", 8);
    const bool restart = !exists(wanted);
    if (restart && flags_.eos_table.empty()) {
      fail(PRETILT_ERROR_FILE, wanted.string(),
           " is missing; for a restart dump, give MURaM's equation-of-state table with --eos");
    }
    RawCube first = restart ? open(file("result_prim_4", 4), {1e-12, 1e20}, false)
                            : open(file("eosT", 8), {1, 1e10}, false);
    RawCube density = open(file("result_prim_0", 0), {1e-25, 1e4}, first.swapped());
    if (flags_.axes.empty()) check_vertical(density);
    std::vector<Cube> cubes;
    cubes.push_back(read_block(first, PRETILT_TEMPERATURE, block));
    cubes.push_back(read_block(density, PRETILT_DENSITY, block));
    if (restart) {
      cubes.push_back(storage_.cube(PRETILT_PRESSURE, block));
      apply_eos(cubes[1].values, cubes[0].values, cubes[2].values);
    } else {
      RawCube pressure = open(file("eosP", 9), {1e-12, 1e20}, first.swapped());
      cubes.push_back(read_block(pressure, PRETILT_PRESSURE, block));
    }
    return cubes;
  }

 private:
  fs::path file(const char* name, int subdomain_number) const {
    const bool subdomain = header_path_.stem() == "Header_Sub";
    return header_path_.parent_path() /
           concat(subdomain ? concat("subdomain_", subdomain_number) : name,
                  header_path_.extension().string());
  }
  std::array<Index, 3> shape() const {
    return {header_.cells[2], header_.cells[1], header_.cells[0]};
  }
  RawCube open(const fs::path& path, RawCube::Plausible plausible, bool swapped) const {
    return {path, shape(), flags_.float64, plausible, swapped};
  }
  Cube read_block(RawCube& file, int field, const Box& block) const {
    Cube cube = storage_.cube(field, block);
    file.read(storage_.ranges(block, nz), cube.values.data());
    return cube;
  }

  // Turns the energy into the temperature, in place.
  void apply_eos(const std::vector<float>& density, std::vector<float>& energy,
                 std::vector<float>& pressure) const {
    const EosTable table(
        read_file(flags_.eos_table, "equation-of-state table", limits::kTableBytes),
        flags_.eos_table);
    for (std::size_t i = 0; i < density.size(); ++i) {
      const EosTable::State state = table.at(density[i], energy[i]);
      energy[i] = static_cast<float>(state.temperature);
      pressure[i] = static_cast<float>(state.pressure);
    }
  }

  // A periodic axis has like densities at its two ends, so one that has not is the vertical.
  void check_vertical(RawCube& density) const {
    const auto stratified = [&](std::size_t axis) {
      for (Index sample = 0; sample < 8; ++sample) {
        std::array<Index, 3> cell = shape();
        for (Index& index : cell) index = index * sample / 8;
        cell[axis] = 0;
        const double start = density.value(cell);
        cell[axis] = shape()[axis] - 1;
        if (!(start > 30 * density.value(cell))) return false;
      }
      return true;
    };
    for (std::size_t axis = 0; axis < 3 && !stratified(storage_.axes.find('z')); ++axis) {
      if (!stratified(axis)) continue;
      fail(PRETILT_ERROR_FILE, "the density in ", flags_.path, " falls along the file's axis ",
           2 - axis, ", which was taken to be horizontal; give the order in layout.order, or with ",
           "--axes (yzx if the second axis is the vertical)");
    }
  }

  InputFlags flags_;
  fs::path header_path_;
  MuramHeader header_;
  Storage storage_;
};

}  // namespace

std::vector<Index> muram_iterations(const InputFlags& flags) {
  std::vector<Index> iterations;
  for (const auto& [iteration, path] : find_headers(flags.path)) iterations.push_back(iteration);
  return iterations;
}

std::unique_ptr<Snapshot> open_muram(const InputFlags& flags, Index iteration) {
  return std::make_unique<MuramSnapshot>(flags, find_headers(flags.path).at(iteration));
}

}  // namespace pretilt::cli
