// Which rank has which part of the box. No rank keeps a table of all ranks, unless the host numbers
// them in no order.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "parallel/domain/communicator.hpp"
#include "support/grid/grid.hpp"

namespace pretilt {

// A rank's Cartesian coordinates: the places of its subdomain along x, y and z.
struct RankCoordinates {
  Index x, y, z;
};

struct RankLayout {
  // Collective. From the subdomains that the host has given. Refuses those that do not tile the
  // box.
  static RankLayout of_host(const Grid& grid, Communicator& comm);
  // After a quarter turn of the grid.
  RankLayout turned() const;

  std::array<std::vector<Range>, 3> parts;  // along x, y and z
  std::function<Index(RankCoordinates)> rank_at;
};

// The place among the parts of an axis.
inline Index part_with(const std::vector<Range>& parts, Index cell) {
  return std::ranges::upper_bound(parts, cell, {}, &Range::end) - parts.begin();
}

}  // namespace pretilt
