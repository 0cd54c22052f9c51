// The uniform grid on which the radiation of a block-structured host is solved, its domain
// decomposition, and the places of the host's blocks on it.
#pragma once

#include <array>
#include <cmath>

#include "parallel/domain/rank_layout.hpp"

namespace pretilt {

// The option "blocks".
struct GridChoice {
  int level = 0;
  double lowest = -HUGE_VAL, highest = HUGE_VAL;  // cm

  bool operator==(const GridChoice&) const = default;
};

struct HostBlock {
  Box own;      // in cells of its own level
  Box on_grid;  // in cells of the radiation's grid, whose heights it may exceed
  // For each axis, log2 of the grid's cell size over the block's.
  std::array<int, 3> fineness;

  bool operator==(const HostBlock&) const = default;
};

class OwnGrid {
 public:
  OwnGrid(const Grid& hosts, const GridChoice& choice, Index rank, Index ranks);

  const Grid& hosts() const { return host_grid_; }
  const GridChoice& choice() const { return choice_; }
  // The radiation's grid, with this rank's subdomain.
  const Grid& grid() const { return grid_; }
  const RankLayout& layout() const { return layout_; }
  // The ranks whose subdomains hold some of these cells, and the cells that each holds.
  std::vector<std::pair<Index, Box>> ranks_under(const Box& cells) const;
  // Throws if the block does not fit. The number is for messages.
  HostBlock place(const pretilt_block& given, Index number) const;

 private:
  Grid host_grid_, grid_;
  GridChoice choice_;
  Index first_layer_ = 0;  // in the grid's cells, from the host's lowest
  RankLayout layout_;
};

}  // namespace pretilt
