#pragma once

#include "files/reader/geometry.hpp"
#include "pretilt/pretilt.h"

namespace pretilt::reader {

// One state of an atmosphere, upright and without ghosts. Opening it reads only its geometry.
class Snapshot {
 public:
  Snapshot(const std::string& path, const ReadOptions& options);

  pretilt_grid grid() const;
  const std::string& description() const { return description_; }
  const std::string& solver_options() const { return stored_.solver_options; }
  // On an error the target is untouched.
  void read(const std::string& name, int band, const Box& block, const pretilt_array& target) const;

 private:
  std::string describe(Index iteration) const;
  const StoredField& field(const std::string& name, int band) const;

  std::string path_;
  Stored stored_;
  Geometry geometry_;
  std::string description_;
};

}  // namespace pretilt::reader
