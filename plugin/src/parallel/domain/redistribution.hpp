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

// Not collective. Each rank owns cells in its subdomain's columns, and no two own one cell. The
// columns that a rank needs may pass the sides; beyond one that is not periodic, they get the
// mirror image of the box. They lie within those of its subdomain,
// once `margins` is added to both ends. That bound saves asking every rank about every layer.
Exchange plan_redistribution(const Domain& domain, const Columns& margins,
                             const std::function<Box(RankCoordinates)>& owned,
                             const std::function<Columns(RankCoordinates, Index layer)>& needed);

// A plan that brings all owned cells to rank 0.
Exchange plan_gather(const Domain& domain, const std::function<Box(RankCoordinates)>& owned);

// Collective. Copies one layer of a field from the ranks that own it into the map `whole` on
// rank 0. `scratch` must hold all columns on rank 0, and the subdomain's columns elsewhere.
void gather_layer(const Domain& domain, const Planes& field, Index layer, const Planes& whole,
                  const Buffer& scratch);

}  // namespace pretilt
