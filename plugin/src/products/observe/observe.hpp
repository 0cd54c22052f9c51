#pragma once

#include "files/common/solver_ref.hpp"
#include "files/writer/frame.hpp"
#include "pretilt/pretilt_io.h"

namespace pretilt::io {

// A map of the whole box. Only rank 0's has values, which are zero.
Map blank_map(const SolverRef& solver);

// Collective. The views of the solver's present state. Only rank 0's pictures have values.
// The surface heights are those of `surface_tau`.
std::vector<ViewImage> observe(const SolverRef& solver, const std::vector<ViewSpec>& views,
                               double surface_tau = 1);

// A copy of the host's map, which must make sense.
Map checked_map(const pretilt_map* given);

// See pretilt_observe_map.
void observe_map(const char* view, const pretilt_map* sharp, pretilt_map* seen);

}  // namespace pretilt::io
