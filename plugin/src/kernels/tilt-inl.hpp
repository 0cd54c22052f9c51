// Interpolation from the cells onto a tile of rays. All rays of a plane sit at the same place in
// their cells, so the weights are constants and every load is contiguous.
//
// The two fields go straight to use(i, convert(sample)), where i is a place in the tile's arrays.

struct Sample {
  Vec absorbing, emitting;
};

// From one plane: along x, then along y.
template <int Taps, class Convert, class Use>
HWY_INLINE void tilt_plane(const Sampling& sampling, const Convert& convert, const Use& use) {
  const Footprint footprint = sampling.footprint;
  const TapWeights<Taps> along_x(sampling.stencil.x);
  const TapWeights<Taps> along_y(sampling.stencil.y, sampling.factor);
  for (Index column = 0; column < footprint.width; column += kLanes) {
    const Index start = footprint.column_start[footprint.lead + column];
    const float* const absorbing = sampling.absorbing + start;
    const float* const emitting = sampling.emitting + start;
    RowFilter<Taps> absorbing_rows(along_y);
    RowFilter<Taps> emitting_rows(along_y);
    const auto push = [&](RowFilter<Taps>& rows, const float* field, Index row) PRETILT_INLINE {
      const float* const cells = in_register(field + footprint.row_start[row]);
      prefetch(cells + footprint.ahead);
      return rows.push(along_x.apply(cells, 1));
    };
    for (Index row = 0; row < Taps - 1; ++row) {
      push(absorbing_rows, absorbing, row);
      push(emitting_rows, emitting, row);
    }
    const Index first = first_ray(footprint, column);
    for_each_row(
        footprint.rows,
        [&](Index row) PRETILT_INLINE {
          return Sample{push(absorbing_rows, absorbing, row + Taps - 1),
                        push(emitting_rows, emitting, row + Taps - 1)};
        },
        convert,
        [&](Index row, const auto& values) PRETILT_INLINE { use(first + row * kLine, values); });
  }
}

// The whole lines under a tile, with the rows of its rays.
struct Patch {
  static constexpr Index kPitch = kMostTileWidth + 2 * kLine;
  HWY_ALIGN_MAX float values[kPitch * kMostTileRows];
};

template <int Taps, int Layers>
HWY_NOINLINE void blend(const Sampling& sampling, const float* field, Patch& patch) {
  const Footprint footprint = sampling.footprint;
  const Index plane_size = sampling.plane_size;
  const TapWeights<Layers> along_z(sampling.blend.weights);
  const TapWeights<Taps> along_y(sampling.stencil.y, sampling.factor);
  for (Index column = 0; column < footprint.lines * kLine; column += kLanes) {
    const float* const first = field + footprint.column_start[column];
    RowFilter<Taps> rows(along_y);
    const auto push = [&](Index row) PRETILT_INLINE {
      const float* const cells = in_register(first + footprint.row_start[row]);
      prefetch(cells + footprint.ahead);
      return rows.push(along_z.apply(cells, plane_size));
    };
    for (Index row = 0; row < Taps - 1; ++row) push(row);
    for_each_row(
        footprint.rows, [&](Index row) PRETILT_INLINE { return push(row + Taps - 1); }, kUnchanged,
        [&](Index row, Vec value)
            PRETILT_INLINE { store(value, patch.values + row * Patch::kPitch + column); });
  }
}

// From several planes: along z and y into a patch, then along x.
template <int Taps, class Convert, class Use>
HWY_INLINE void tilt_planes(const Sampling& sampling, const Convert& convert, const Use& use) {
  Patch absorbing;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  Patch emitting;   // NOLINT(cppcoreguidelines-pro-type-member-init)
  with_constant<3, 4, 5, 6>(sampling.blend.count, [&](auto layers) PRETILT_INLINE {
    blend<Taps, layers()>(sampling, sampling.absorbing, absorbing);
    blend<Taps, layers()>(sampling, sampling.emitting, emitting);
  });
  const Footprint footprint = sampling.footprint;
  const TapWeights<Taps> along_x(sampling.stencil.x);
  for (Index column = 0; column < footprint.width; column += kLanes) {
    const Index first = first_ray(footprint, column);
    for_each_row(
        footprint.rows,
        [&](Index row) PRETILT_INLINE {
          const Index cell = row * Patch::kPitch + footprint.lead + column;
          return Sample{along_x.apply(absorbing.values + cell, 1),
                        along_x.apply(emitting.values + cell, 1)};
        },
        convert,
        [&](Index row, const auto& values) PRETILT_INLINE { use(first + row * kLine, values); });
  }
}

template <class Convert, class Use>
HWY_INLINE void tilt_cubically(const Sampling& sampling, const Convert& convert, const Use& use) {
  with_constant<4, 6>(sampling.stencil.taps, [&](auto taps) PRETILT_INLINE {
    sampling.blend.count == 1 ? tilt_plane<taps()>(sampling, convert, use)
                              : tilt_planes<taps()>(sampling, convert, use);
  });
}

void sample(const Sampling& sampling, float* absorbing, float* emitting) {
  const auto keep = [=](Index i, const Sample& values) PRETILT_INLINE {
    store(values.absorbing, absorbing + i);
    store(values.emitting, emitting + i);
  };
  sampling.stencil.taps == 2 ? tilt_plane<2>(sampling, kUnchanged, keep)
                             : tilt_cubically(sampling, kUnchanged, keep);
}
