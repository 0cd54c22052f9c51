// Copies cells from the ranks that have them to the ranks that need them. Unlike a halo, what a
// rank needs does not have to touch its subdomain, and may differ from layer to layer.
#pragma once

#include <functional>

#include "parallel/domain/domain.hpp"
#include "parallel/domain/exchange.hpp"

namespace pretilt {

struct Columns {
  Range x, y;
};

// Not collective. Each rank owns its subdomain's columns, and the lowest and the highest z group
// also own the ghost layers. The columns that a rank needs in one of `layers` may pass the sides;
// beyond one that is not periodic, they get the mirror image of the box. They lie within those of
// its subdomain, once margins(layer) is added to both ends. So only a few ranks need be asked.
Exchange plan_redistribution(const Domain& domain, Range layers,
                             const std::function<Columns(Index layer)>& margins,
                             const std::function<Columns(RankCoordinates, Index layer)>& needed);

// A plan that brings all owned cells to rank 0.
Exchange plan_gather(const Domain& domain, const std::function<Box(RankCoordinates)>& owned);

}  // namespace pretilt
