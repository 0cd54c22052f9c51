#pragma once

#include "files/reader/hdf5/file.hpp"

namespace pretilt::cli {

// The command reads images with the reader library's helper.
using reader::Hdf5File;

}  // namespace pretilt::cli
