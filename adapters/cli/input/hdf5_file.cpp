#include "input/hdf5_file.hpp"

#include <hdf5_hl.h>

#include "base/error.hpp"
#include "base/limits.hpp"

namespace pretilt::cli {

using io::check_hdf5;
using io::Handle;

Hdf5File::Hdf5File(std::string path)
    : name_(std::move(path)),
      file_(H5Fopen(name_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT),
            concat("open ", name_, ": it is missing, cut short, or not HDF5 or netCDF-4")) {}

bool Hdf5File::has(const std::string& path) const {
  return H5LTpath_valid(file_, path.c_str(), true) > 0;
}

Handle Hdf5File::dataset(const std::string& path) const {
  if (!has(path)) fail(PRETILT_ERROR_FILE, name_, " has no dataset \"", path, "\"");
  return {H5Dopen2(file_, path.c_str(), H5P_DEFAULT), concat("open ", path, " in ", name_)};
}

std::vector<Index> Hdf5File::shape(const std::string& path) const {
  const Handle space(H5Dget_space(dataset(path)), "read the shape of " + path);
  std::vector<hsize_t> sizes(std::max(H5Sget_simple_extent_ndims(space), 0));
  H5Sget_simple_extent_dims(space, sizes.data(), nullptr);
  for (const hsize_t size : sizes) {
    if (size >= 1 && size <= limits::kCellsPerAxis) continue;
    fail(PRETILT_ERROR_FILE, name_, ": \"", path, "\" has an axis of ", size,
         " values; it must have 1 to ", limits::kCellsPerAxis);
  }
  return {sizes.begin(), sizes.end()};
}

void Hdf5File::read(const std::string& path, const std::vector<Range>& ranges,
                    float* values) const {
  const std::string action = concat("read numbers from \"", path, "\" in ", name_);
  std::vector<hsize_t> start;
  std::vector<hsize_t> count;
  for (const Range range : ranges) {
    start.push_back(range.begin);
    count.push_back(range.size());
  }
  const Handle data = dataset(path);
  const Handle stored(H5Dget_space(data), action);
  const Handle packed(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr),
                      action);
  check_hdf5(
      H5Sselect_hyperslab(stored, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr),
      action);
  check_hdf5(H5Dread(data, H5T_NATIVE_FLOAT, packed, stored, H5P_DEFAULT, values), action);
}

std::vector<double> Hdf5File::numbers(const std::string& path) const {
  constexpr Index kMost = Index{1} << 26;
  Index count = 1;
  for (const Index size : shape(path)) count = std::min(count * size, kMost + 1);
  if (count > kMost) fail(PRETILT_ERROR_FILE, name_, ": \"", path, "\" is too large for an axis");
  std::vector<double> values(count);
  check_hdf5(
      H5Dread(dataset(path), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()),
      concat("read numbers from \"", path, "\" in ", name_));
  return values;
}

std::optional<Handle> Hdf5File::attribute(const std::string& path, const char* name) const {
  if (H5Aexists_by_name(file_, path.c_str(), name, H5P_DEFAULT) <= 0) return std::nullopt;
  Handle found(H5Aopen_by_name(file_, path.c_str(), name, H5P_DEFAULT, H5P_DEFAULT),
               concat("open the attribute ", name));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(found), "read an attribute")) != 1) {
    fail(PRETILT_ERROR_FILE, name_, ": the attribute ", name, " of ", path, " is not one value");
  }
  return found;
}

std::optional<double> Hdf5File::number_attribute(const std::string& path, const char* name) const {
  const auto found = attribute(path, name);
  if (!found) return std::nullopt;
  double value = 0;
  check_hdf5(H5Aread(*found, H5T_NATIVE_DOUBLE, &value),
             concat("read the attribute ", name, " in ", name_, " as a number"));
  return value;
}

std::optional<std::string> Hdf5File::text_attribute(const std::string& path,
                                                    const char* name) const {
  const auto found = attribute(path, name);
  if (!found) return std::nullopt;
  const std::string action = concat("read the attribute ", name, " in ", name_, " as text");
  const Handle type(H5Aget_type(*found), action);
  check_hdf5(H5Tget_class(type) == H5T_STRING ? 0 : -1, action);
  if (H5Tis_variable_str(type) > 0) {
    char* stored = nullptr;
    check_hdf5(H5Aread(*found, type, &stored), action);
    std::string text = stored == nullptr ? "" : stored;
    H5free_memory(stored);
    return text;
  }
  std::string text(H5Tget_size(type), '\0');
  check_hdf5(H5Aread(*found, type, text.data()), action);
  return text.substr(0, text.find('\0'));
}

}  // namespace pretilt::cli
