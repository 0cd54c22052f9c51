#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "parallel/domain/rank_layout.hpp"

namespace pretilt {

// How one axis is cut into the ranges of the ranks' subdomains.
struct AxisSplit {
  std::vector<Range> parts;
  Index mine = 0;  // this rank's place among the parts
  Side side = Side::kPeriodic;

  RepeatedAxis repeated() const { return {cells(), side}; }
  Index count() const { return std::ssize(parts); }
  Index cells() const { return parts.back().end; }
  Index part_with(Index cell) const { return pretilt::part_with(parts, cell); }
  // The places of the parts that hold these cells, which may pass the sides. The list is sorted.
  std::vector<Index> parts_under(std::initializer_list<Range> ranges) const;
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
inline Role opposite(Role role) { return role == Role::kOwner ? Role::kUser : Role::kOwner; }

// The Cartesian domain decomposition. A z group is the ranks that own one range of z.
class Decomposition {
 public:
  Decomposition(const Grid& grid, RankLayout layout);

  // The coordinates along x and y are periodic.
  Index rank_at(Index part_x, Index part_y, Index z_group) const {
    return rank_at_({wrap(part_x, x.count()), wrap(part_y, y.count()), z_group});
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
  std::function<Index(RankCoordinates)> rank_at_;
};

}  // namespace pretilt
