#include "reader/hdf5/file.hpp"
namespace pretilt::cli { using reader::Hdf5File; }
