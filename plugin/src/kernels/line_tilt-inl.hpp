// The pre-tilt for spectra: cubics along z, y and x in turn, with the same weights in every lane.

template <class Tap>
HWY_INLINE Vec cubic(const Tilt::Weights& weights, float margin, const Tap& tap) {
  const Vec low = tap(1);
  const Vec high = tap(2);
  // In differences, so that a uniform field stays so to the bit.
  Vec sum = all(weights[0]) * (tap(0) - low);
  sum = MulAdd(all(weights[3]), tap(3) - low, sum);
  sum = MulAdd(all(weights[2]), high - low, sum) + low;
  return Min(Max(sum, Min(low, high) - all(margin)), Max(low, high) + all(margin));
}

void tilt(const Tilt& given, LineGas::Field field, LineGas* gas, Index pitch) {
  const Tilt cells = given;
  constexpr Index kPitch = (kLineTileLines + 1) * kLine;
  HWY_ALIGN_MAX float patch[(kLineTileRows + kLineTaps - 1) * kPitch];
  for (Index x = 0; x < cells.lines * kLine + kLineTaps - 1; x += kLanes) {
    for (Index row = 0; row < cells.rows + kLineTaps - 1; ++row) {
      const auto layer = [&](int m) PRETILT_INLINE {
        return load(cells.first[m] + row * cells.pitch[m] + x);
      };
      store(cubic(cells.z, cells.margin, layer), patch + row * kPitch + x);
    }
    for (Index row = 0; row < cells.rows; ++row) {
      float* const first = patch + row * kPitch + x;
      const auto further = [&](int m) PRETILT_INLINE { return load(first + m * kPitch); };
      store(cubic(cells.y, cells.margin, further), first);
    }
  }
  for (Index row = 0; row < cells.rows; ++row) {
    for (Index x = 0; x < cells.lines * kLine; x += kLanes) {
      const auto beside = [&](int m) PRETILT_INLINE { return load(patch + row * kPitch + x + m); };
      store(cubic(cells.x, cells.margin, beside),
            &gas[(row * kLineTileLines + x / kLine) * pitch].fields[field][x % kLine]);
    }
  }
}
