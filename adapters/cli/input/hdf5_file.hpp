#pragma once

#include <optional>

#include "io/hdf5.hpp"

namespace pretilt::cli {

// An HDF5 file that is open for reading. Paths are those of datasets, or "/".
class Hdf5File {
 public:
  explicit Hdf5File(std::string path);

  const std::string& name() const { return name_; }
  bool has(const std::string& path) const;
  std::vector<Index> shape(const std::string& path) const;
  // The given range along each axis, packed.
  void read(const std::string& path, const std::vector<Range>& ranges, float* values) const;
  // A small dataset, whole.
  std::vector<double> numbers(const std::string& path) const;

  std::optional<double> number_attribute(const std::string& path, const char* name) const;
  std::optional<std::string> text_attribute(const std::string& path, const char* name) const;

 private:
  io::Handle dataset(const std::string& path) const;
  std::optional<io::Handle> attribute(const std::string& path, const char* name) const;

  io::QuietHdf5 quiet_;
  std::string name_;
  io::Handle file_;
};

}  // namespace pretilt::cli
