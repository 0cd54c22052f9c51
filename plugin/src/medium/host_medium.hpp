// The medium and the entering light, where the host gives them itself.
#pragma once

#include "medium/medium.hpp"

namespace pretilt {

// Any of these may be null.
struct EnteringArrays {
  const HostArray* bottom;
  const HostArray* top;
};

// Collective. Fills the block's own cells, and chooses the band's unit of intensity.
void load_host_medium(const HostArray& extinction, const HostArray& source,
                      const EnteringArrays& entering, Domain& domain, Medium& medium);

// Collective. Fills the maps of entering intensity on every level.
void load_entering(const EnteringArrays& entering, Domain& domain, Medium& medium);

}  // namespace pretilt
