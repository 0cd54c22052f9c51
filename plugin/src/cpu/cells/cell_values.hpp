// A costly function of a cell that its neighbours need too, found once for all of them.
#pragma once

#include "cpu/cells/kernels.hpp"
#include "support/simd/bundle.hpp"

PRETILT_BEGIN_TARGET

// On part of a patch, and on the cells around that in x and y.
class CellValues {
 public:
  static constexpr Index kMaxWidth = 256;
  static constexpr Index kMaxRows = 16;

  // 2^(factor * log). `logs` is the part's first cell, in its own layer or in one next to that.
  HWY_NOINLINE CellValues(const MediumPatch& part, const float* logs,
                          float factor) {  // NOLINT(cppcoreguidelines-pro-type-member-init)
    const Index vectors = divide_up(round_up(part.width, kPack) + 2, kLanes);
    const Vec factors = factor;
    for (Index row = -1; row <= part.rows; ++row) {
      const float* const from = logs + row * part.pitch - 1;
      float* const to = values_ + (row + 1) * kPitch;
      in_bundles<3>(vectors, [&](auto count, Index first) PRETILT_LAMBDA {
        store(exp2(factors * load<count>(from + first * kLanes)), to + first * kLanes);
      });
    }
  }

  PRETILT_INLINE Vec at(Index x, Index row) const {
    return load(values_ + (row + 1) * kPitch + x + 1);
  }

 private:
  static constexpr Index kPitch = kMaxWidth + kPack;
  HWY_ALIGN_MAX float values_[(kMaxRows + 2) * kPitch];
};

// Calls visit(part, its first row, its first column) for parts that CellValues can hold.
template <class Visit>
PRETILT_INLINE void for_each_part(const MediumPatch& patch, const Visit& visit) {
  for (Index row = 0; row < patch.rows; row += CellValues::kMaxRows) {
    for (Index x = 0; x < patch.width; x += CellValues::kMaxWidth) {
      const Index first = row * patch.pitch + x;
      visit(MediumPatch{patch.log_extinction + first, patch.log_source + first,
                        std::min(patch.width - x, CellValues::kMaxWidth),
                        std::min(patch.rows - row, CellValues::kMaxRows), patch.pitch,
                        patch.plane_size},
            row, x);
    }
  }
}

PRETILT_END_TARGET
