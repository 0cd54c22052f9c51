// The pre-tilt of the gas: cubics along z, y and x in turn, with the same weights in every lane.

template <class Tap>
HWY_INLINE Vec cubic(const std::array<Vec, kLineTaps>& weights, float margin, const Tap& tap) {
  const Vec low = tap(1);
  const Vec high = tap(2);
  // In differences, so that a uniform field stays so to the bit.
  Vec sum = weights[0] * (tap(0) - low);
  sum = MulAdd(weights[3], tap(3) - low, sum);
  sum = MulAdd(weights[2], high - low, sum) + low;
  return Min(Max(sum, Min(low, high) - all(margin)), Max(low, high) + all(margin));
}

void tilt(const Tilt& given, LineGas::Field field, LineGas* gas, Index pitch) {
  const Tilt cells = given;
  const float margin = LineGas::margin(field);
  const auto spread = [](const Tilt::Weights& w) PRETILT_INLINE {
    return std::array{all(w[0]), all(w[1]), all(w[2]), all(w[3])};
  };
  const std::array along_x = spread(cells.x);
  const std::array along_y = spread(cells.y);
  const std::array along_z = spread(cells.z);
  // Along an axis on which the rays meet the cells' centres, the second tap is the result.
  constexpr Tilt::Weights kCentred{0, 1, 0, 0};
  const bool moves_x = cells.x != kCentred;
  const bool moves_y = cells.y != kCentred;
  const Range rows = moves_y ? Range{0, cells.rows + kLineTaps - 1} : Range{1, cells.rows + 1};
  const Range columns =
      moves_x ? Range{0, cells.packs * kPack + kLineTaps - 1} : Range{1, cells.packs * kPack + 1};
  constexpr Index kPitch = (kLineTilePacks + 1) * kPack;
  HWY_ALIGN_MAX float patch[(kLineTileRows + kLineTaps - 1) * kPitch];
  for (Index x = 0; x < columns.size(); x += kLanes) {
    for (Index row = 0; row < rows.size(); ++row) {
      const auto layer = [&](int m) PRETILT_INLINE {
        return load(cells.first[m] + (rows.begin + row) * cells.pitch[m] + columns.begin + x);
      };
      store(cubic(along_z, margin, layer), patch + row * kPitch + x);
    }
    for (Index row = 0; moves_y && row < cells.rows; ++row) {
      float* const first = patch + row * kPitch + x;
      const auto further = [&](int m) PRETILT_INLINE { return load(first + m * kPitch); };
      store(cubic(along_y, margin, further), first);
    }
  }
  for (Index row = 0; row < cells.rows; ++row) {
    for (Index x = 0; x < cells.packs * kPack; x += kLanes) {
      const auto beside = [&](int m) PRETILT_INLINE { return load(patch + row * kPitch + x + m); };
      store(moves_x ? cubic(along_x, margin, beside) : beside(0),
            &gas[(row * kLineTilePacks + x / kPack) * pitch].fields[field][x % kPack]);
    }
  }
}
