#pragma once

#include "input/hdf5_file.hpp"
#include "input/snapshot.hpp"

namespace pretilt::cli {

// What the HDF5 formats share: names, units, axes and heights.
class Hdf5Snapshot : public Snapshot {
 protected:
  Hdf5Snapshot(InputFlags flags, const char* usual_axes, double usual_length);

  std::string path_of(const std::string& name) const;
  // A dataset that the user named must exist.
  bool has(const std::string& name) const;
  double unit_of(const std::string& path, const std::string& quantity, double usual) const;
  // From the last three axes of a dataset.
  void set_shape(const std::string& path);
  // `leading` picks one item along each axis before the last three.
  Cube read_cube(const std::string& path, const std::vector<Index>& leading, int field,
                 const Box& block) const;
  // `row` picks from heights that are stored for each snapshot.
  void read_geometry(Index row);

  InputFlags flags_;
  Hdf5File file_;

 private:
  std::vector<double> coordinates(const std::string& axis, Index count, Index row) const;
  double spacing(const std::string& axis, Index count) const;

  Storage storage_;
  double usual_length_;
  std::vector<Index> cube_shape_;
};

}  // namespace pretilt::cli
