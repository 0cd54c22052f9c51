#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/index.hpp"
#include "pretilt/pretilt.h"

namespace pretilt::cli {

// The command's flags that say how to read INPUT.
struct InputFlags {
  std::string path;
  std::optional<Index> iteration;
  std::string eos_table;
  std::string axes;  // as stored, from the slowest to the fastest
  bool z_down = false;
  bool float64 = false;
  std::vector<double> spacing;  // dx, dy, dz in cm
  std::map<std::string, std::string> datasets;
  std::map<std::string, double> units;
};

// One field on a rank's block, in the file's own axis order.
struct Cube {
  int field = 0;
  int band = 0;
  std::vector<float> values;
  Index first = 0;                 // the cell with the lowest x, y and z
  std::array<Index, 3> strides{};  // in values, along x, y, z
  double unit = 1;

  float at(Index x, Index y, Index z) const {
    return values[first + x * strides[0] + y * strides[1] + z * strides[2]];
  }
  pretilt_array array();
};

// How a file's three axes lie in ours.
struct Storage {
  std::string axes;  // from the slowest to the fastest
  bool z_down = false;

  // Refuses anything but an order of x, y and z.
  Storage(std::string order, bool z_down);
  // Our block's range along each of the file's axes, the slowest first.
  std::array<Range, 3> ranges(const Box& block, Index nz) const;
  // An empty cube that holds those ranges, packed.
  Cube cube(int field, const Box& block) const;
};

// One state of a simulation. Opening it reads only its geometry.
class Snapshot {
 public:
  virtual ~Snapshot() = default;
  virtual std::vector<Cube> read(const Box& block) const = 0;

  Index nx = 0, ny = 0, nz = 0;
  double dx = 0, dy = 0, dz = 0;
  std::vector<double> z;  // rising, if the file gives heights
  Index iteration = 0;
  double time = 0;
  bool is_muram = false;
};

std::vector<Index> list_iterations(const InputFlags& flags);
std::unique_ptr<Snapshot> open_snapshot(const InputFlags& flags);

// By format.
std::vector<Index> muram_iterations(const InputFlags& flags);
std::unique_ptr<Snapshot> open_muram(const InputFlags& flags, Index iteration);
std::vector<Index> hdf5_iterations(const InputFlags& flags);
std::unique_ptr<Snapshot> open_hdf5(const InputFlags& flags, Index iteration);

}  // namespace pretilt::cli
