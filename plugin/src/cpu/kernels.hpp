#pragma once

#include <string_view>

#include "cpu/cells/kernels.hpp"
#include "cpu/gas/kernels.hpp"
#include "cpu/medium/kernels.hpp"
#include "cpu/rays/kernels.hpp"
#include "support/grid/host_kernels.hpp"

namespace pretilt {

struct ObserveKernels;
struct ScatteringKernels;

// Every vector loop, compiled for one instruction set.
struct Kernels {
  std::string_view name;
  HostKernels host;
  TableKernels table;
  CellKernels cells;
  RayKernels rays;
  FilterKernels filter;
  const ScatteringKernels& scattering;
  const ObserveKernels& observe;
};

}  // namespace pretilt
