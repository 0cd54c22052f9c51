#pragma once

#include "team/domain.hpp"

namespace pretilt {

// Collective. Copies a map, of which every rank has its block's columns, into `whole` on rank 0.
// `scratch` has room for any block's columns on rank 0, and for the rank's own elsewhere.
void gather_map(Domain& domain, const Planes& map, const Planes& whole, const Buffer& scratch);

}  // namespace pretilt
