#pragma once

#include <string_view>
#include <vector>

#include "kernels/cell_kernels.hpp"
#include "kernels/ray_kernels.hpp"

namespace pretilt {

struct LineKernels;

// Every vector loop, compiled for one instruction set.
struct Kernels {
  std::string_view name;
  CellKernels cells;
  RayKernels rays;
  const LineKernels& (*lines)();
};

// The instruction sets that this processor runs, the fastest first.
std::vector<const Kernels*> available_kernels();

}  // namespace pretilt
