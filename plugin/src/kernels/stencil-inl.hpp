// Weighted sums with constant weights, the pieces of interpolation in either direction.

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

// A filter along y that is given each row once. It starts with rows of zeros.
template <int Taps>
class RowFilter {
 public:
  HWY_INLINE explicit RowFilter(const TapWeights<Taps>& taps) : taps_(taps) {
    for (Vec& row : earlier_) row = all(0);
  }
  // The weighted sum of the latest rows. The last weight is this row's.
  HWY_INLINE Vec push(Vec row) {
    Vec sum = taps_.weight[0] * earlier_[0];
    for (int m = 1; m < Taps; ++m) {
      earlier_[m - 1] = m < Taps - 1 ? earlier_[m] : row;
      sum = MulAdd(taps_.weight[m], earlier_[m - 1], sum);
    }
    return sum;
  }

 private:
  const TapWeights<Taps>& taps_;
  Vec earlier_[Taps - 1];
};

// Calls finish(row, convert(start(row))) for every row. Each stage takes four rows in turn. That
// gives the processor independent work, and a RowFilter's rows need not move between registers.
template <class Start, class Convert, class Finish>
HWY_INLINE void for_each_row(Index rows, const Start& start, const Convert& convert,
                             const Finish& finish) {
  Index row = 0;
  // Where speed does not matter, five copies of the loop are not worth minutes of compiling.
  if constexpr (kLanes > 1 && !HWY_IS_ASAN) {
    for (; row + 4 <= rows; row += 4) {
      const std::array started{start(row), start(row + 1), start(row + 2), start(row + 3)};
      const std::array converted{convert(started[0]), convert(started[1]), convert(started[2]),
                                 convert(started[3])};
#pragma GCC unroll 4
      for (Index m = 0; m < 4; ++m) finish(row + m, converted[m]);
    }
  }
  for (; row < rows; ++row) finish(row, convert(start(row)));
}

constexpr auto kUnchanged = [](auto values) PRETILT_INLINE { return values; };

// Where a tile's array holds the ray of this column in its first row. Later rows follow by lines.
HWY_INLINE Index first_ray(const Footprint& footprint, Index column) {
  return column / kLine * kLine * footprint.rows + column % kLine;
}

// Calls work(n) with the count as a compile-time constant, if it is one of Counts.
template <int... Counts, class Work>
HWY_INLINE void with_constant(int count, const Work& work) {
  ((count == Counts ? work(std::integral_constant<int, Counts>()) : void()), ...);
}
