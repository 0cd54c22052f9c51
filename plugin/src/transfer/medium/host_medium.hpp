// What the host gives as it is: a medium, the entering light, and other fields.
#pragma once

#include "transfer/medium/medium.hpp"

namespace pretilt {

// Copies a host's field to planes on the block. It must be finite, and unless signed, not negative.
void read_field(const HostArray& field, const Planes& target, const Domain& domain,
                bool is_signed = false);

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
