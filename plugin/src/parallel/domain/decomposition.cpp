#include "parallel/domain/decomposition.hpp"

namespace pretilt {

std::vector<Index> AxisSplit::parts_under(std::initializer_list<Range> ranges) const {
  std::vector<Index> places;
  const auto add = [&](Range, Range inside, bool) {
    const Index last = part_with(inside.end - 1);
    for (Index part = part_with(inside.begin); part <= last; ++part) places.push_back(part);
  };
  const RepeatedAxis axis = repeated();
  for (const Range range : ranges)
    axis.for_each_image(range.within({range.begin, range.begin + axis.period()}), {0, cells()},
                        add);
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

Decomposition::Decomposition(const Grid& grid, RankLayout layout)
    : x{std::move(layout.parts[0]), 0, grid.sides.x},
      y{std::move(layout.parts[1]), 0, grid.sides.y},
      z{std::move(layout.parts[2])},
      rank_at_(std::move(layout.rank_at)) {
  x.mine = x.part_with(grid.subdomain.x.begin);
  y.mine = y.part_with(grid.subdomain.y.begin);
  z.mine = z.part_with(grid.subdomain.z.begin);
}

std::vector<RankCoordinates> Decomposition::peers(const RankBoxes& boxes, Role role) const {
  const auto along = [role](const AxisSplit& axis, const auto& overlaps) {
    std::vector<Index> parts;
    for (Index part = 0; part < axis.count(); ++part) {
      if (role == Role::kUser ? overlaps(axis.mine, part) : overlaps(part, axis.mine))
        parts.push_back(part);
    }
    return parts;
  };
  const auto sideways = [&](const AxisSplit& axis, const std::vector<Windows>& used) {
    return along(axis, [&](Index user, Index owner) {
      bool found = false;
      for (const Window& window : used[user]) {
        const Range cells = window.cells;
        axis.repeated().for_each_image(
            cells.within({cells.begin, cells.begin + axis.repeated().period()}), axis.parts[owner],
            [&](Range, Range, bool) { found = true; });
      }
      return found;
    });
  };
  const auto shares_layers = [&](Index user, Index owner) {
    return !boxes.z[user].within(z.parts[owner]).empty();
  };
  const std::vector<Index> along_x = sideways(x, boxes.x);
  const std::vector<Index> along_y = sideways(y, boxes.y);
  std::vector<RankCoordinates> result;
  for (const Index k : along(z, shares_layers)) {
    for (const Index j : along_y) {
      for (const Index i : along_x) result.push_back({i, j, k});
    }
  }
  return result;
}

}  // namespace pretilt
