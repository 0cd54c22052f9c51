#include "parallel/domain/tiling.hpp"

namespace pretilt {
namespace {

// Along a split axis, tiles stick out of a subdomain by half their size, so they are kept small.
constexpr Index kSplitTileWidth = 48;
constexpr Index kSplitTileRows = 16;

}  // namespace

AxisTiling::AxisTiling(const AxisSplit& split, Index max_rays, Index alignment, Index stride)
    : split_(split),
      axis_(split.repeated()),
      alignment_(alignment),
      ranks_per_cell_(split.count() == 1
                          ? 0
                          : static_cast<double>(split.count()) / static_cast<double>(axis_.rays())),
      per_rank_(divide_up(axis_.rays(), split.count() * max_rays)),
      size_(divide_up(axis_.rays(), split.count() * per_rank_)),
      padded_size_(round_up(size_, alignment)) {
  // One more tile may need less padding.
  const Index smaller = divide_up(axis_.rays(), split.count() * (per_rank_ + 1));
  if ((per_rank_ + 1) * round_up(smaller, alignment) < per_rank_ * padded_size() && alignment > 1) {
    ++per_rank_;
    size_ = smaller;
    padded_size_ = round_up(size_, alignment);
  }
  ranks_per_tile_ = 1 / static_cast<double>(per_rank_);
  for (Index part = 0; part < split.count(); ++part) {
    wraps_ = wraps_ || unwrapped_footprint(part).size() >= axis_.rays();
  }
  const Index own = split.parts[split.mine].begin;
  const Range needed = first_window(split.mine);
  stored_ = {own - round_up(own - needed.begin, alignment),
             needed.end + (has_second_window() ? window_pitch(split.mine) : 0)};
  offsets_.resize(stored_.size() + padded_size_ + 2 * kPack);
  for (Index i = 0; i < std::ssize(offsets_); ++i) offsets_[i] = wrapped(i) * stride;
}

Range AxisTiling::rays(Index tile, Index ranks_moved) const {
  const Index index = tile_number(tile, ranks_moved);
  const Index tiles = split_.count() * per_rank_;
  return {divide_down(index * axis_.rays(), tiles), divide_down((index + 1) * axis_.rays(), tiles)};
}

Index AxisTiling::image_offset(Index tile, Index ranks_moved) const {
  const Index laps = divide_down(tile_number(tile, ranks_moved), split_.count() * per_rank_);
  if (axis_.side != Side::kMirror || laps % 2 == 0) return 0;
  return wraps_ ? axis_.cells : window_pitch(split_.mine);
}

Range AxisTiling::stencil_halo(Index part) const {
  const Range own = split_.parts[part];
  return Range{own.begin, own.begin + round_up(own.size(), alignment_)}.widened(kFitTaps / 2);
}

Range AxisTiling::unwrapped_footprint(Index part) const {
  const Range even{part * axis_.rays() / split_.count(),
                   divide_up((part + 1) * axis_.rays(), split_.count())};
  const Range tiles = even.widened(divide_up(size_, 2) + kMaxTaps / 2 + 1);
  const Range own = stencil_halo(part);
  return {std::min(tiles.begin, own.begin), std::max(tiles.end, own.end)};
}

Range AxisTiling::first_window(Index part) const {
  if (!wraps_) return unwrapped_footprint(part);
  const Index own = split_.parts[part].begin;
  return {own - round_up(kFitTaps / 2, alignment_),
          own + round_up(axis_.period(), alignment_) + (alignment_ > 1 ? kMaxTaps : kFitTaps / 2)};
}

// Rays reach only the ends of a mirror image, unless they drift far. The margin is for the
// stencils, and for the padding of tiles to whole packs.
Windows AxisTiling::ray_footprint(Index part, double drift) const {
  Windows all{{first_window(part)}};
  if (has_second_window())
    all.push_back({all[0].cells.moved(axis_.cells), window_pitch(part) - axis_.cells});
  const double reach = drift + static_cast<double>(2 * alignment_ + kMaxTaps);
  if (axis_.side != Side::kMirror || 2 * reach >= static_cast<double>(axis_.cells)) return all;
  const Index margin = round_down(reach);
  const RepeatedAxis periods{axis_.period(), Side::kPeriodic};
  Windows reached;
  for (const Window& window : all) {
    periods.for_each_image(window.cells.moved(margin), {0, axis_.cells + 2 * margin},
                           [&](Range cells, Range, bool) {
                             reached.push_back({cells.moved(-margin), window.offset});
                           });
  }
  return reached;
}

Tiling::Tiling(const Decomposition& split)
    : x(split.x, split.x.count() == 1 ? kMaxTileWidth : kSplitTileWidth, kPack, 1),
      y(split.y,
        std::min(kMaxTileRays / x.padded_size(),
                 split.y.count() == 1 ? kMaxTileRows : kSplitTileRows),
        1, round_up(x.stored().size(), kPack)) {}

}  // namespace pretilt
