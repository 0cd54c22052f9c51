#include "parallel/blocks/z_order_layout.hpp"

#include <bit>

namespace pretilt {
namespace {

using Parts = std::array<std::vector<Range>, 3>;

// The curve halves the box again and again, along z, y and x in turn. This follows it down to one
// subdomain, and so needs no table of all ranks. is_upper(the axis, the first part of the upper
// half, its first rank) chooses the half. Returns the subdomain's rank and its places.
template <class IsUpper>
std::pair<Index, std::array<Index, 3>> descend(const Parts& parts, const IsUpper& is_upper) {
  std::array<Range, 3> left{};
  Index widest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    left[axis] = {0, std::ssize(parts[axis])};
    widest = std::max(widest, parts[axis].back().end);
  }
  Index rank = 0;
  for (auto bit = static_cast<Index>(std::bit_floor<std::uint64_t>(widest)); bit > 0; bit /= 2) {
    for (int axis = 2; axis >= 0; --axis) {
      Range& along = left[axis];
      if (along.size() == 1) continue;
      const auto first = parts[axis].begin();
      const Index upper =
          std::partition_point(
              first + along.begin, first + along.end,
              [=](Range part) { return ((part.begin + part.end - 1) / 2 & bit) == 0; }) -
          first;
      const Index lower_ranks =
          (upper - along.begin) * left[(axis + 1) % 3].size() * left[(axis + 2) % 3].size();
      if (is_upper(axis, upper, rank + lower_ranks)) {
        rank += lower_ranks;
        along.begin = upper;
      } else {
        along.end = upper;
      }
    }
  }
  return {rank, {left[0].begin, left[1].begin, left[2].begin}};
}

}  // namespace

RankLayout z_order_layout(const std::array<Index, 3>& cells, const std::array<Index, 3>& parts) {
  Parts even;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index part = 0; part < parts[axis]; ++part)
      even[axis].push_back(Range{0, cells[axis]}.part(part, parts[axis]));
  }
  return {even, [even](RankCoordinates at) {
            const std::array places{at.x, at.y, at.z};
            return descend(even,
                           [&](int axis, Index upper, Index) { return places[axis] >= upper; })
                .first;
          }};
}

Box z_order_subdomain(const RankLayout& layout, Index rank) {
  const auto [x, y, z] =
      descend(layout.parts, [=](int, Index, Index first) { return rank >= first; }).second;
  return {layout.parts[0][x], layout.parts[1][y], layout.parts[2][z]};
}

}  // namespace pretilt
