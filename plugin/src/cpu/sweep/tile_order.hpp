#pragma once

#include <functional>
#include <utility>

#include "cpu/rays/tile.hpp"

namespace pretilt {

struct RayPaths {
  Index count;
  std::function<std::shared_ptr<const RayPath>(Index)> make;
};

// Numbers the tiles so that a few paths cross one strip of the box before they move on to the
// next. Paths that lean alike in y then find the medium in cache.
class TileOrder {
 public:
  static constexpr Index kPathsTogether = 16;

  TileOrder(const Tiling& tiling, const RayPaths& paths)
      : paths_(paths), across_(tiling.x.tiles_per_rank()), tiles_(tiling.tiles_per_rank()) {}

  Index tiles() const { return paths_.count * tiles_; }
  // Takes the next few paths, as long as admit(path) allows. Their tiles become the current ones.
  template <class Admit>
  void advance(const Admit& admit) {
    group_.clear();
    for (Index i = current_.end / tiles_; i < paths_.count && std::ssize(group_) < kPathsTogether;
         ++i) {
      if (!next_) next_ = paths_.make(i);
      if (!admit(*next_)) break;
      group_.push_back(std::exchange(next_, nullptr));
    }
    current_ = {current_.end, current_.end + tiles_ * std::ssize(group_)};
  }
  Range current() const { return current_; }
  Range current_in(Range strips) const {
    const Index per_strip = across_ * std::ssize(group_);
    return {current_.begin + strips.begin * per_strip, current_.begin + strips.end * per_strip};
  }
  void start(Tile& tile, Index number) const {
    const Index strips_begun = (number - current_.begin) / across_;
    tile.start(group_[strips_begun % std::ssize(group_)],
               strips_begun / std::ssize(group_) * across_ + number % across_);
  }

 private:
  const RayPaths& paths_;
  Index across_, tiles_;
  Range current_;
  std::vector<std::shared_ptr<const RayPath>> group_;
  std::shared_ptr<const RayPath> next_;
};

}  // namespace pretilt
