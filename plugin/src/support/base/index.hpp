#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

namespace pretilt {

using Index = std::int64_t;

// The indices from `begin` up to, but without, `end`.
struct Range {
  Index begin = 0;
  Index end = 0;

  Index size() const { return std::max<Index>(end - begin, 0); }
  bool empty() const { return end <= begin; }
  bool contains(Index i) const { return begin <= i && i < end; }
  Range widened(Index margin) const { return {begin - margin, end + margin}; }
  Range moved(Index cells) const { return {begin + cells, end + cells}; }
  Range within(Range other) const {
    return {std::max(begin, other.begin), std::min(end, other.end)};
  }
  // One of so many nearly equal parts.
  Range part(Index which, Index parts) const {
    return {begin + size() * which / parts, begin + size() * (which + 1) / parts};
  }
  bool operator==(const Range&) const = default;
};

struct Box {
  Range x, y, z;

  Index cells() const { return x.size() * y.size() * z.size(); }
  Box within(const Box& other) const {
    return {x.within(other.x), y.within(other.y), z.within(other.z)};
  }
  Box moved_up(Index layers) const { return {x, y, z.moved(layers)}; }
  bool operator==(const Box&) const = default;
};

constexpr Index wrap(Index i, Index period) {
  // Division is slow, and seldom needed.
  if (i < -period || i >= 2 * period) i %= period;
  return i < 0 ? i + period : i >= period ? i - period : i;
}
// Unlike std::floor, this needs no call into the maths library.
constexpr Index round_down(double x) {
  const auto whole = static_cast<Index>(x);
  return static_cast<double>(whole) > x ? whole - 1 : whole;
}
constexpr Index divide_down(Index a, Index b) { return (a - wrap(a, b)) / b; }
constexpr Index divide_up(Index a, Index b) { return (a + b - 1) / b; }
constexpr Index round_up(Index a, Index multiple) { return divide_up(a, multiple) * multiple; }

// The place on a Z-order curve, which goes along x first. Each index must be below 2^21.
constexpr Index z_order_of(Index x, Index y, Index z) {
  Index place = 0;
  for (int bit = 0; bit < 21; ++bit)
    place |= ((x >> bit & 1) + 2 * (y >> bit & 1) + 4 * (z >> bit & 1)) << 3 * bit;
  return place;
}

}  // namespace pretilt
