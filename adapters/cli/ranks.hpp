#pragma once

#include <array>
#include <vector>

#include "io/host.hpp"

namespace pretilt::cli {

// MPI for the life of the command, if a launcher started it. Otherwise one rank.
class Ranks {
 public:
  Ranks();
  ~Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  int rank() const { return rank_; }
  int size() const { return size_; }
  void attach(const io::Host& host) const;
  // This rank's block. `layout` is PZ, PX and PY, or empty to split x and y.
  Box block(std::vector<int> layout, Index nx, Index ny, Index nz) const;
  // Collective.
  double sum(double value) const;
  double max(double value) const;

 private:
  bool started_ = false;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace pretilt::cli
