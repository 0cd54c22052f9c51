// Every vector loop, for the instruction set that the including file has chosen.
#pragma once

#include "cpu/cells/cell_loops.hpp"
#include "cpu/gas/filter_loops.hpp"
#include "cpu/kernels.hpp"
#include "cpu/medium/table_loops.hpp"
#include "cpu/rays/ray_loops.hpp"
#include "cpu/scattering/scattering_loops.hpp"
#include "observe/observe_loops.hpp"

PRETILT_BEGIN_TARGET

constexpr Kernels kernel_table(std::string_view name) {
  return {name,        kHostKernels,   kTableKernels,      kCellKernels,
          kRayKernels, kFilterKernels, kScatteringKernels, kObserveKernels};
}

PRETILT_END_TARGET
