// The HDF5 atmospheres of RH 1.5D, which docs/files.md describes.
#pragma once

#include "input/hdf5_file.hpp"
#include "input/snapshot.hpp"

namespace pretilt::cli {

inline bool is_rh(const Hdf5File& file) { return file.has("hydrogen_populations"); }
std::vector<Index> rh_iterations(const Hdf5File& file);
std::unique_ptr<Snapshot> open_rh(const InputFlags& flags, Index iteration);

}  // namespace pretilt::cli
