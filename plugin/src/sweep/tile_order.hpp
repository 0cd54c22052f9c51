#pragma once

#include <functional>

#include "rays/tile.hpp"

namespace pretilt {

struct Routes {
  Index count;
  std::function<std::shared_ptr<const Route>(Index)> make;
};

// Numbers the tiles so that a few routes cross one strip of the box before they move on to the
// next. Routes that lean alike in y then find the medium in cache.
class TileOrder {
 public:
  TileOrder(const Tiling& tiling, const Routes& routes)
      : routes_(routes), across_(tiling.x.tiles_per_rank()), tiles_(tiling.tiles_per_rank()) {}

  Index tiles() const { return routes_.count * tiles_; }
  // Makes the next few routes, whose tiles become the current ones.
  void advance() {
    constexpr Index kRoutesTogether = 16;
    const Index first = current_.end / tiles_;
    group_.resize(std::min(kRoutesTogether, routes_.count - first));
    for (Index i = 0; i < std::ssize(group_); ++i) group_[i] = routes_.make(first + i);
    current_ = {current_.end, current_.end + tiles_ * std::ssize(group_)};
  }
  Range current() const { return current_; }
  void start(Tile& tile, Index number) const {
    const Index strips_begun = (number - current_.begin) / across_;
    tile.start(group_[strips_begun % std::ssize(group_)],
               strips_begun / std::ssize(group_) * across_ + number % across_);
  }

 private:
  const Routes& routes_;
  Index across_, tiles_;
  Range current_;
  std::vector<std::shared_ptr<const Route>> group_;
};

}  // namespace pretilt
