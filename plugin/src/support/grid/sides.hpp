// What lies beyond the sides of the box. See "Sides" in docs/explanations/method.md.
#pragma once

#include <array>
#include <string_view>

#include "support/base/index.hpp"

namespace pretilt {

enum class Side { kPeriodic, kMirror, kVacuum };
constexpr std::array<std::string_view, 3> kSideNames{"periodic", "mirror", "vacuum"};

struct Sides {
  Side x = Side::kPeriodic, y = Side::kPeriodic;

  bool any(Side kind) const { return x == kind || y == kind; }
  bool operator==(const Sides&) const = default;
};

// Along which axes something is reversed: the cells of a mirror image, or the sign of a field in
// such an image.
struct Reversed {
  bool x = false, y = false;

  // Of a field that is odd along these axes, in an image that is mirrored along those of `image`.
  float sign_in(Reversed image) const { return (x && image.x) != (y && image.y) ? -1 : 1; }
};

// A horizontal axis, continued so that it repeats. Between mirrors, the box alternates with its
// mirror image. Toward vacuum, its copies are a gap of transparent cells apart.
struct RepeatedAxis {
  // No ray passes the middle of the gap, and no stencil reaches across it.
  static constexpr Index kGap = 2;

  Index cells;
  Side side;

  Index period() const { return side == Side::kMirror ? 2 * cells : rays(); }
  // Of each direction. In a mirror image they are the rays of the mirrored direction.
  Index rays() const { return side == Side::kVacuum ? cells + kGap : cells; }
  // For a place that is not in vacuum.
  bool is_mirrored(Index place) const {
    return side == Side::kMirror && wrap(place, period()) >= cells;
  }
  Index cell_seen_at(Index place) const {
    return wrap(is_mirrored(place) ? -1 - place : place, period());
  }
  // Counts the middles of gaps that lie before a cell.
  Index copy_with(Index cell) const { return divide_down(cell + kGap / 2, period()); }

  // For each image of `owned` that overlaps `needed`, this calls visit(the overlap, the same cells
  // in `owned`, whether the image is mirrored). An `owned` of {cells, period()} finds the gaps.
  template <class Visit>
  void for_each_image(Range needed, Range owned, const Visit& visit) const {
    for (Index first = needed.begin - wrap(needed.begin, period()); first < needed.end;
         first += period()) {
      if (const Range part = needed.within(owned.moved(first)); !part.empty())
        visit(part, part.moved(-first), false);
      if (side != Side::kMirror) continue;
      const Index last = first + period();
      if (const Range part = needed.within({last - owned.end, last - owned.begin}); !part.empty())
        visit(part, Range{last - part.end, last - part.begin}, true);
    }
  }
};

}  // namespace pretilt
