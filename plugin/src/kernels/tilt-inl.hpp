// Interpolation between a plane of cells and a tile of rays. All rays of a plane sit at the same
// place in their cells, so the weights are constants and every load is contiguous.

template <int Taps>
struct TapWeights {
  HWY_INLINE explicit TapWeights(const Weights& weights, float factor = 1) {
    for (int m = 0; m < Taps; ++m) weight[m] = all(weights[m] * factor);
  }
  // The weighted sum of the values at `first` and every `step` floats after it.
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

// From one plane: along x, then along y, in a single pass.
template <int Taps>
void tilt_plane(const Footprint& footprint, const Stencil& stencil, const float* plane,
                float factor, float* HWY_RESTRICT rays) {
  const Index rows = footprint.rows;
  const Index width = footprint.width;
  const Index* const row_start = footprint.row_start;
  const Index ahead = footprint.ahead;
  const TapWeights<Taps> along_x(stencil.x);
  const TapWeights<Taps> along_y(stencil.y, factor);
  for (Index i = 0; i < width; i += kLanes) {
    const float* const column = plane + footprint.column_start[footprint.lead + i];
    RowFilter<Taps> filter(along_y);
    const auto push = [&](Index row) HWY_ATTR {
      prefetch(column + row_start[row] + ahead);
      return filter.push(along_x.apply(column + row_start[row], 1));
    };
    for (Index row = 0; row < Taps - 1; ++row) push(row);
#pragma GCC unroll 4
    for (Index row = 0; row < rows; ++row) store(push(row + Taps - 1), rays + row * width + i);
  }
}

// From several planes: along z and y on whole lines into a patch, then along x.
template <int Taps, int Layers>
void tilt_blend(const Footprint& footprint, const Stencil& stencil, const float* first_plane,
                Index plane_size, const LayerBlend& blend, float factor, float* HWY_RESTRICT rays) {
  constexpr Index kPitch = kMostTileWidth + 2 * kLine;
  HWY_ALIGN_MAX float patch[kPitch * kMostTileRows];
  const Index rows = footprint.rows;
  const Index width = footprint.width;
  const Index* const row_start = footprint.row_start;
  const Index ahead = footprint.ahead;

  const TapWeights<Layers> along_z(blend.weights);
  const TapWeights<Taps> along_y(stencil.y, factor);
  for (Index i = 0; i < footprint.lines * kLine; i += kLanes) {
    const float* const column = first_plane + footprint.column_start[i];
    RowFilter<Taps> filter(along_y);
    const auto push = [&](Index row) HWY_ATTR {
      prefetch(column + row_start[row] + ahead);
      return filter.push(along_z.apply(column + row_start[row], plane_size));
    };
    for (Index row = 0; row < Taps - 1; ++row) push(row);
#pragma GCC unroll 4
    for (Index row = 0; row < rows; ++row) store(push(row + Taps - 1), patch + row * kPitch + i);
  }

  const TapWeights<Taps> along_x(stencil.x);
  for (Index i = 0; i < width; i += kLanes) {
    const float* const column = patch + footprint.lead + i;
#pragma GCC unroll 4
    for (Index row = 0; row < rows; ++row) {
      store(along_x.apply(column + row * kPitch, 1), rays + row * width + i);
    }
  }
}

template <int Taps>
void deposit_with(const Footprint& footprint, const Stencil& stencil, const float* rays,
                  float weight, float* HWY_RESTRICT plane) {
  const Index rows = footprint.rows;
  const Index width = footprint.width;
  const Index* const row_start = footprint.row_start;
  const Index ahead = footprint.ahead;
  const TapWeights<Taps> along_x(stencil.x);
  Weights reversed{};
  std::reverse_copy(stencil.y.begin(), stencil.y.begin() + Taps, reversed.begin());
  const TapWeights<Taps> along_y(reversed, weight);

  const auto real_rays = all(static_cast<float>(footprint.rays_per_row));
  for (Index i = 0; i < footprint.lead + footprint.rays_per_row + Taps - 1; i += kLanes) {
    // Tap m of these cells belongs to the rays from first - m on, where there are such rays.
    const Index first = i - footprint.lead;
    hn::Mask<decltype(kFloats)> real[Taps];
    for (int m = 0; m < Taps; ++m) {
      const Vec ray = hn::Iota(kFloats, 0) + all(static_cast<float>(first - m));
      real[m] = And(ray >= all(0), ray < real_rays);
    }
    float* const column = plane + footprint.column_start[i];
    RowFilter<Taps> filter(along_y);
    const auto add_row = [&](Index row, Vec spread) HWY_ATTR {
      float* const cells = column + row_start[row];
      prefetch(cells + ahead);
      store(load(cells) + filter.push(spread), cells);
    };
#pragma GCC unroll 4
    for (Index row = 0; row < rows; ++row) {
      const float* const values = rays + row * width + first;
      Vec spread = IfThenElseZero(real[0], along_x.weight[0] * load(values));
      for (int m = 1; m < Taps; ++m) {
        spread = IfThenElse(real[m], MulAdd(along_x.weight[m], load(values - m), spread), spread);
      }
      add_row(row, spread);
    }
    for (Index row = rows; row < rows + Taps - 1; ++row) add_row(row, all(0));
  }
}

// Calls work(n) with the count as a compile-time constant, if it is one of Counts.
template <int... Counts, class Work>
HWY_INLINE void with_constant(int count, const Work& work) {
  ((count == Counts ? work(std::integral_constant<int, Counts>()) : void()), ...);
}

void tilt(const Footprint& footprint, const Stencil& stencil, const float* first_plane,
          Index plane_size, const LayerBlend& blend, float factor, float* rays) {
  if (stencil.taps == 2) return tilt_plane<2>(footprint, stencil, first_plane, factor, rays);
  with_constant<4, 6>(stencil.taps, [&](auto taps) HWY_ATTR {
    constexpr int kTaps = decltype(taps)::value;
    if (blend.count == 1) return tilt_plane<kTaps>(footprint, stencil, first_plane, factor, rays);
    with_constant<3, 4, 5, 6>(blend.count, [&](auto layers) HWY_ATTR {
      tilt_blend<kTaps, decltype(layers)::value>(footprint, stencil, first_plane, plane_size, blend,
                                                 factor, rays);
    });
  });
}

void deposit(const Footprint& footprint, const Stencil& stencil, const float* rays, float weight,
             float* plane) {
  with_constant<2, 4, 6>(stencil.taps, [&](auto taps) HWY_ATTR {
    deposit_with<decltype(taps)::value>(footprint, stencil, rays, weight, plane);
  });
}
