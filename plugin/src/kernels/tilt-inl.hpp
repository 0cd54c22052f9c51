// Interpolation between a plane of cells and a tile of rays. All rays of a plane sit at the same
// place in their cells, so the weights are constants and every load is contiguous.

// Room for a footprint's rows, with two spare lines to each.
constexpr Index kPatchPitch = kMostTileWidth + 2 * kLine;
constexpr Index kPatchSize = kPatchPitch * (kMostTileRows + kMostTaps) + 2 * kLine;

template <int Taps>
struct TapWeights {
  HWY_INLINE explicit TapWeights(const Weights& weights, float factor = 1) {
    for (int m = 0; m < Taps; ++m) weight[m] = all(weights[m] * factor);
  }
  // sum + the weighted values at `first` and every `step` floats after it.
  HWY_INLINE Vec add(const float* first, Index step, Vec sum) const {
    for (int m = 0; m < Taps; ++m) sum = MulAdd(weight[m], load(first + m * step), sum);
    return sum;
  }
  HWY_INLINE Vec apply(const float* first, Index step) const {
    Vec sum = weight[0] * load(first);
    for (int m = 1; m < Taps; ++m) sum = MulAdd(weight[m], load(first + m * step), sum);
    return sum;
  }
  Vec weight[Taps];
};

// A filter along y that sees each row once: it keeps the unfinished sums of the rows to come.
template <int Taps>
class RowFilter {
 public:
  HWY_INLINE explicit RowFilter(const TapWeights<Taps>& taps) : taps_(taps) {
    for (Vec& sum : unfinished_) sum = all(0);
  }
  // The sum of weight[m] times the row pushed Taps - 1 - m calls ago.
  HWY_INLINE Vec push(Vec row) {
    const Vec finished = MulAdd(taps_.weight[Taps - 1], row, unfinished_[Taps - 2]);
    for (int m = Taps - 2; m > 0; --m) {
      unfinished_[m] = MulAdd(taps_.weight[m], row, unfinished_[m - 1]);
    }
    unfinished_[0] = taps_.weight[0] * row;
    return finished;
  }

 private:
  const TapWeights<Taps>& taps_;
  Vec unfinished_[Taps - 1];
};

template <int Taps, int Layers>
void tilt_with(const Footprint& footprint, const Stencil& stencil, const float* first_plane,
               Index plane_size, const LayerBlend& blend, float* HWY_RESTRICT rays) {
  const Index rows = footprint.rows;
  const Index width = footprint.width;
  HWY_ALIGN_MAX float patch[kPatchSize];

  const TapWeights<Layers> along_z(blend.weights);
  const TapWeights<Taps> along_y(stencil.y);
  for (Index i = 0; i < footprint.lines * kLine; i += kLanes) {
    const float* const column = first_plane + footprint.line_start[i / kLine] + i % kLine;
    const auto blended = [&](Index row) HWY_ATTR {
      const float* const cell = column + footprint.row_start[row];
      return Layers == 1 ? load(cell) : along_z.apply(cell, plane_size);
    };
    RowFilter<Taps> filter(along_y);
    for (Index row = 0; row < Taps - 1; ++row) filter.push(blended(row));
#pragma GCC unroll 4
    for (Index row = 0; row < rows; ++row) {
      store(filter.push(blended(row + Taps - 1)), patch + row * kPatchPitch + i);
    }
  }

  const TapWeights<Taps> along_x(stencil.x);
  for (Index i = 0; i < width; i += kLanes) {
    const float* const column = patch + footprint.lead + i;
#pragma GCC unroll 4
    for (Index row = 0; row < rows; ++row) {
      store(along_x.apply(column + row * kPatchPitch, 1), rays + row * width + i);
    }
  }
}

template <int Taps>
void deposit_with(const Footprint& footprint, const Stencil& stencil, const float* rays,
                  float weight, float* HWY_RESTRICT plane) {
  const Index rows = footprint.rows;
  const Index width = footprint.width;
  HWY_ALIGN_MAX float margin_and_patch[kPatchSize];
  float* const patch = margin_and_patch + 2 * kLine;
  const Index pitch = width + 2 * kLine;
  for (Index row = 0; row < rows + Taps; ++row) {
    for (Index i = 0; i < 2 * kLine; i += kLanes) store(all(0), margin_and_patch + row * pitch + i);
  }

  Weights reversed{};
  std::reverse_copy(stencil.y.begin(), stencil.y.begin() + Taps, reversed.begin());
  const TapWeights<Taps> along_y(reversed, weight);
  for (Index i = 0; i < width; i += kLanes) {
    const auto real = first_lanes(footprint.rays_per_row - i);
    RowFilter<Taps> filter(along_y);
#pragma GCC unroll 4
    for (Index row = 0; row < rows; ++row) {
      store(filter.push(IfThenElseZero(real, load(rays + row * width + i))),
            patch + row * pitch + i);
    }
    for (Index m = 0; m < Taps - 1; ++m) store(filter.push(all(0)), patch + (rows + m) * pitch + i);
  }

  const TapWeights<Taps> along_x(stencil.x);
  for (Index i = 0; i < footprint.lines * kLine; i += kLanes) {
    float* const column = plane + footprint.line_start[i / kLine] + i % kLine;
    const float* const spread = patch + i - footprint.lead;
#pragma GCC unroll 4
    for (Index row = 0; row < rows + Taps - 1; ++row) {
      float* const cell = column + footprint.row_start[row];
      store(along_x.add(spread + row * pitch, -1, load(cell)), cell);
    }
  }
}

// Calls work(n) with the count as a compile-time constant, if it is one of Counts.
template <int... Counts, class Work>
HWY_INLINE void with_constant(int count, const Work& work) {
  ((count == Counts ? work(std::integral_constant<int, Counts>()) : void()), ...);
}

void tilt(const Footprint& footprint, const Stencil& stencil, const float* first_plane,
          Index plane_size, const LayerBlend& blend, float* rays) {
  with_constant<2, 4, 6>(stencil.taps, [&](auto taps) HWY_ATTR {
    with_constant<1, 3, 4, 5, 6>(blend.count, [&](auto layers) HWY_ATTR {
      tilt_with<decltype(taps)::value, decltype(layers)::value>(footprint, stencil, first_plane,
                                                                plane_size, blend, rays);
    });
  });
}

void deposit(const Footprint& footprint, const Stencil& stencil, const float* rays, float weight,
             float* plane) {
  with_constant<2, 4, 6>(stencil.taps, [&](auto taps) HWY_ATTR {
    deposit_with<decltype(taps)::value>(footprint, stencil, rays, weight, plane);
  });
}
