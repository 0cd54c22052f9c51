// Interpolation from a tile of rays back onto the cells: the transpose of tilt_plane.

// The values come from value_at(i), which is called once for each place i in a tile's array.
template <int Taps, class ValueAt>
HWY_INLINE void spread(const Spreading& spreading, const ValueAt& value_at) {
  const Footprint footprint = spreading.footprint;
  const Index cell_rows = footprint.rows + Taps - 1;

  // Along y, into rows with zeros between them.
  constexpr Index kMargin = 2 * kLine;
  constexpr Index kPitch = kMargin + kMostTileWidth;
  HWY_ALIGN_MAX float patch[kPitch * (kMostTileRows + Taps - 1) + kMargin];
  float* const rays = patch + kMargin;
  const Index columns = round_up(footprint.lead + footprint.rays_per_row + Taps - 1, kLanes);
  const auto clear = [&](Index column) PRETILT_INLINE {
    for (Index row = 0; row < cell_rows; ++row) store(all(0), rays + row * kPitch + column);
  };
  for (Index i = 0; i < footprint.lead + Taps - 1; i += kLanes) clear(-kLanes - i);
  for (Index i = footprint.width; i < columns - footprint.lead; i += kLanes) clear(i);
  Weights reversed{};
  std::reverse_copy(spreading.stencil.y.begin(), spreading.stencil.y.begin() + Taps,
                    reversed.begin());
  const TapWeights<Taps> along_y(reversed, spreading.weight);
  for (Index column = 0; column < footprint.width; column += kLanes) {
    const auto real = first_lanes(footprint.rays_per_row - column);
    const Index first = first_ray(footprint, column);
    RowFilter<Taps> rows(along_y);
    for_each_row(
        footprint.rows,
        [&](Index row) PRETILT_INLINE {
          return rows.push(IfThenElseZero(real, value_at(first + row * kLine)));
        },
        kUnchanged,
        [&](Index row, Vec value) PRETILT_INLINE { store(value, rays + row * kPitch + column); });
    for (Index m = 0; m < Taps - 1; ++m) {
      store(rows.push(all(0)), rays + (footprint.rows + m) * kPitch + column);
    }
  }

  // Along x, onto whole lines of the plane.
  const TapWeights<Taps> along_x(spreading.stencil.x);
  for (Index column = 0; column < columns; column += kLanes) {
    float* const first = spreading.plane + footprint.column_start[column];
    for_each_row(
        cell_rows,
        [&](Index row) PRETILT_INLINE {
          const float* const nearest = rays + row * kPitch + column - footprint.lead;
          return along_x.apply(nearest, -1);
        },
        kUnchanged,
        [&](Index row, Vec value) PRETILT_INLINE {
          float* const cells = in_register(first + footprint.row_start[row]);
          prefetch(cells + footprint.ahead);
          store(load(cells) + value, cells);
        });
  }
}

void deposit(const Spreading& spreading, const float* rays) {
  with_constant<2, 4, 6>(spreading.stencil.taps, [&](auto taps) PRETILT_INLINE {
    spread<taps()>(spreading, [rays](Index i) PRETILT_INLINE { return load(rays + i); });
  });
}
