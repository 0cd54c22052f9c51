#pragma once

#include <functional>

#include "files/common/solver_ref.hpp"
#include "files/io/spectra/line_window.hpp"

namespace pretilt::io {

// I alone, or I, Q, U and V, on the box's grid.
using StokesMaps = std::vector<Map>;
// The continuum is the sample's own.
using SampleTaker = std::function<void(Index sample, const StokesMaps&, const Map& continuum)>;

struct Scanned {
  Map continuum;    // at the first line, or else the centre
  Map core_height;  // cm; the greatest of tau = 1 in the line, if it is asked for
};

// Collective. Computes one view, and hands its samples to rank 0 in rising order. That rank gathers
// only a few wavelengths at a time, and never needs room for the cube.
Scanned scan(const SolverRef& solver, const SpectrumSpec& spec, const LineWindow& window,
             const ViewSpec& view, bool polarised, bool with_core_height, const SampleTaker& take);

}  // namespace pretilt::io
