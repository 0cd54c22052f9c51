#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "parallel/domain/communicator.hpp"
#include "support/grid/grid.hpp"

namespace pretilt {

// How one axis is cut into the ranges of the ranks' subdomains.
struct AxisSplit {
  std::vector<Range> parts;
  Index mine = 0;  // this rank's place among the parts
  Side side = Side::kPeriodic;

  RepeatedAxis repeated() const { return {cells(), side}; }
  Index count() const { return std::ssize(parts); }
  Index cells() const { return parts.back().end; }
  Index part_with(Index cell) const {
    return std::ranges::upper_bound(parts, cell, {}, &Range::end) - parts.begin();
  }
};

// A rank's Cartesian coordinates: the places of its subdomain along x, y and z.
struct RankCoordinates {
  Index x, y, z;
};

// Cells along a horizontal axis, which may pass the sides. A rank's fields hold them `offset`
// indices further on.
struct Window {
  Range cells;
  Index offset = 0;
};
using Windows = std::vector<Window>;

// The boxes of each rank, by its coordinate along each axis.
struct RankBoxes {
  std::vector<Windows> x, y;
  std::vector<Range> z;

  RankBoxes in_layers(std::vector<Range> layers) const { return {x, y, std::move(layers)}; }
};

// Whether a rank takes part in an exchange with its subdomain, or with its box of a RankBoxes.
enum class Role { kOwner, kUser };

// The Cartesian domain decomposition. A z group is the ranks that own one range of z.
class Decomposition {
 public:
  // Collective. Refuses subdomains that do not tile the box.
  Decomposition(const Grid& grid, Communicator& comm);

  // The coordinates along x and y are periodic.
  Index rank_at(Index part_x, Index part_y, Index z_group) const {
    return ranks_[(z_group * y.count() + wrap(part_y, y.count())) * x.count() +
                  wrap(part_x, x.count())];
  }
  Index rank_at(RankCoordinates at) const { return rank_at(at.x, at.y, at.z); }
  RankCoordinates mine() const { return {x.mine, y.mine, z.mine}; }
  Box subdomain(RankCoordinates at) const { return {x.parts[at.x], y.parts[at.y], z.parts[at.z]}; }
  bool is_split_horizontally() const { return x.count() * y.count() > 1; }

  // For an owner, the ranks whose boxes may overlap its subdomain. For a user, the ranks whose
  // subdomains may overlap its box. The list is sorted by z, y and x.
  std::vector<RankCoordinates> peers(const RankBoxes& boxes, Role role) const;

  // `needed` may pass the sides. For each image of `owned` that overlaps it, this calls visit(the
  // overlap, the same cells in `owned`, along which axes the image is mirrored).
  template <class Visit>
  void for_each_overlap(const Box& needed, const Box& owned, const Visit& visit) const {
    const Range layers = needed.z.within(owned.z);
    if (layers.empty()) return;
    y.repeated().for_each_image(needed.y, owned.y, [&](Range rows, Range owned_rows, bool in_y) {
      x.repeated().for_each_image(needed.x, owned.x, [&](Range columns, Range own, bool in_x) {
        visit(Box{columns, rows, layers}, Box{own, owned_rows, layers}, Reversed{in_x, in_y});
      });
    });
  }

  AxisSplit x, y, z;

 private:
  std::vector<Index> ranks_;
};

// Collective. Gives every rank the list of all ranks' boxes, which has `count` entries. This rank
// fills the entries `own` with box(0), box(1) and so on.
std::vector<Box> all_gather_boxes(Communicator& comm, Range own, Index count,
                                  const std::function<Box(Index)>& box);

}  // namespace pretilt
