#include "input/snapshot.hpp"

#include <filesystem>

#include "base/error.hpp"

namespace pretilt::cli {
namespace {

Range along(const Box& block, char axis) {
  return axis == 'x' ? block.x : axis == 'y' ? block.y : block.z;
}

bool is_folder(const InputFlags& flags) {
  std::error_code error;
  const auto status = std::filesystem::status(flags.path, error);
  if (error) fail(PRETILT_ERROR_FILE, "cannot read ", flags.path, ": ", error.message());
  return is_directory(status);
}

std::string listed(const std::vector<Index>& iterations) {
  if (iterations.size() > 8) {
    return concat(iterations.size(), " from ", iterations.front(), " to ", iterations.back());
  }
  std::string text;
  for (const Index iteration : iterations) text += concat(text.empty() ? "" : ", ", iteration);
  return text;
}

}  // namespace

pretilt_array Cube::array() {
  constexpr Index kBytes = sizeof(float);
  return {sizeof(pretilt_array),
          &values[first],
          PRETILT_FLOAT32,
          kBytes * strides[0],
          kBytes * strides[1],
          kBytes * strides[2],
          unit};
}

Storage::Storage(std::string order, bool z_down) : axes(std::move(order)), z_down(z_down) {
  if (axes.size() != 3 || !std::is_permutation(axes.begin(), axes.end(), "xyz")) {
    fail(PRETILT_ERROR_ARGUMENT, "--axes is \"", axes,
         "\"; it must list x, y and z once each, the slowest first, as in zyx");
  }
}

std::array<Range, 3> Storage::ranges(const Box& block, Index nz) const {
  Box stored = block;
  if (z_down) stored.z = {nz - block.z.end, nz - block.z.begin};
  return {along(stored, axes[0]), along(stored, axes[1]), along(stored, axes[2])};
}

Cube Storage::cube(int field, const Box& block) const {
  Cube result{field, 0, std::vector<float>(block.cells())};
  Index stride = 1;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    result.strides[*axis - 'x'] = stride;
    stride *= along(block, *axis).size();
  }
  if (z_down) {
    result.first = (block.z.size() - 1) * result.strides[2];
    result.strides[2] = -result.strides[2];
  }
  return result;
}

std::vector<Index> list_iterations(const InputFlags& flags) {
  return is_folder(flags) ? muram_iterations(flags) : hdf5_iterations(flags);
}

std::unique_ptr<Snapshot> open_snapshot(const InputFlags& flags) {
  const std::vector<Index> iterations = list_iterations(flags);
  if (!flags.iteration && iterations.size() > 1) {
    fail(PRETILT_ERROR_ARGUMENT, flags.path, " holds several iterations (", listed(iterations),
         "); choose one with --iteration");
  }
  const Index iteration = flags.iteration.value_or(iterations.front());
  if (std::find(iterations.begin(), iterations.end(), iteration) == iterations.end()) {
    fail(PRETILT_ERROR_FILE, flags.path, " has no iteration ", iteration, "; it holds ",
         listed(iterations));
  }
  auto snapshot = is_folder(flags) ? open_muram(flags, iteration) : open_hdf5(flags, iteration);
  snapshot->iteration = iteration;
  if (!flags.spacing.empty()) {
    snapshot->dx = flags.spacing[0];
    snapshot->dy = flags.spacing[1];
    snapshot->dz = flags.spacing[2];
    snapshot->z.clear();
  }
  return snapshot;
}

}  // namespace pretilt::cli
