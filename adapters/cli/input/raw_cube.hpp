#pragma once

#include <fstream>

#include "input/snapshot.hpp"

namespace pretilt::cli {

// A file of bare numbers. Its size is checked, and its byte order found from its values.
class RawCube {
 public:
  struct Plausible {
    double least, most;
  };

  // `shape` lists the file's axes from the slowest. If the values do not tell the byte order,
  // `swapped` stands.
  RawCube(std::string path, std::array<Index, 3> shape, bool float64, Plausible plausible,
          bool swapped);

  bool swapped() const { return swapped_; }
  double value(std::array<Index, 3> cell);
  void read(const std::array<Range, 3>& ranges, float* values);

 private:
  void check_size() const;
  void read_run(Index first, Index count, float* values);

  std::string path_;
  std::array<Index, 3> shape_;
  Index value_bytes_;
  bool swapped_;
  std::ifstream file_;
  std::vector<char> run_;
};

}  // namespace pretilt::cli
