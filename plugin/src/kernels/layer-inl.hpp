// Passes over one layer of the medium.

// At the floors of their ranges the two stand for zero.
HWY_INLINE Vec extinction_from(Vec log) {
  return IfThenElseZero(log > all(kLogTransparent), exp2(log));
}
HWY_INLINE Vec source_from(Vec log) {
  return IfThenElseZero(log > all(-kLogSourceRange), exp2(log));
}

// 24 log(cosh(f' ln 2 / sqrt(12))), from the rise of f over two cells: a parabola, then a line.
HWY_INLINE Vec slope_gain(Vec rise) {
  const Vec curved = Min(Abs(rise), all(8.5F));
  return all(std::numbers::ln2_v<float> / 4) * curved * MulSub(all(2), Abs(rise), curved);
}

// The mean of 2^f over a cell, by Gauss's two-point rule on the parabola through its neighbours:
// each axis adds (f'' + slope_gain) / 24 to f. In a chromosphere that can be a factor of two.
struct CellMeans {
  HWY_INLINE CellMeans() : extinction_gain(all(0)), source_gain(all(0)) {}

  HWY_INLINE void add_axis(const MediumPatch& medium, Index i, Index step) {
    const Vec chi = load(medium.log_extinction + i);
    const Vec source = load(medium.log_source + i);
    const Vec chi_up = load(medium.log_extinction + i + step) - chi;
    const Vec chi_down = load(medium.log_extinction + i - step) - chi;
    const Vec source_up = load(medium.log_source + i + step) - source;
    const Vec source_down = load(medium.log_source + i - step) - source;
    const auto smooth = Max(Max(Abs(chi_up), Abs(chi_down)),
                            Max(Abs(source_up), Abs(source_down))) < all(kRoughJump);
    const Vec chi_rise = chi_up - chi_down;
    const Vec chi_gain = slope_gain(chi_rise);
    const Vec emission_gain = slope_gain(chi_rise + source_up - source_down);
    extinction_gain += IfThenElseZero(smooth, chi_gain + chi_up + chi_down);
    source_gain += IfThenElseZero(smooth, emission_gain - chi_gain + source_up + source_down);
  }

  Vec extinction_gain;  // times 24
  Vec source_gain;      // the same for emission / extinction
};

// Transparent cells keep their tiny extinction here, so that emission / extinction is defined.
void linearise(const MediumPatch& given_medium, bool cell_means, float* extinction,
               float* emission) {
  const MediumPatch medium = given_medium;
  for (Index row = 0; row < medium.rows; ++row) {
    for (Index i = row * medium.pitch; i < row * medium.pitch + medium.width; i += kLanes) {
      CellMeans means;
      const auto empty = And(load(medium.log_extinction + i) <= all(kLogTransparent),
                             load(medium.log_source + i) <= all(-kLogSourceRange));
      if (cell_means && !AllTrue(kFloats, empty)) {
        for (const Index step : {Index{1}, medium.pitch, medium.plane_size}) {
          means.add_axis(medium, i, step);
        }
      }
      const auto mean = [](Vec log, Vec gain, float floor) PRETILT_INLINE {
        return MulAdd(all(1.0F / 24), IfThenElseZero(log > all(floor), gain), log);
      };
      const Vec chi =
          exp2(mean(load(medium.log_extinction + i), means.extinction_gain, kLogTransparent));
      const Vec source =
          source_from(mean(load(medium.log_source + i), means.source_gain, -kLogSourceRange));
      store(chi, extinction + i);
      store(chi * source, emission + i);
    }
  }
}

LayerSurvey survey(const MediumPatch& medium, float log_thin, float log_thick) {
  Vec least = all(kLogOpaque);
  Vec most = all(kLogTransparent);
  Vec dimmest = all(kLogSourceRange);
  Vec brightest = all(kLogTransparent - kLogSourceRange);
  Vec jump = all(0);
  Vec steepness = all(0);
  for (Index row = 0; row < medium.rows; ++row) {
    const auto take_in = [&](Index i, auto real) PRETILT_INLINE {
      const Vec chi = load(medium.log_extinction + i);
      const Vec source = load(medium.log_source + i);
      const auto step_to = [&](Index offset) PRETILT_INLINE {
        return Max(AbsDiff(chi, load(medium.log_extinction + i + offset)),
                   AbsDiff(source, load(medium.log_source + i + offset)));
      };
      const Vec step_up = IfThenElseZero(real, step_to(medium.plane_size));
      const Vec chi_above = load(medium.log_extinction + i + medium.plane_size);
      const auto turning =
          And(Min(chi, chi_above) < all(log_thick), Max(chi, chi_above) > all(log_thin));
      least = Min(least, chi);
      most = Max(most, chi);
      dimmest = Min(dimmest, source);
      brightest = Max(brightest, chi + source);
      jump = Max(Max(jump, step_up), Max(step_to(1), step_to(medium.pitch)));
      steepness = Max(steepness, IfThenElseZero(turning, step_up));
    };
    Index x = 0;
    for (; x + kLanes <= medium.width; x += kLanes)
      take_in(row * medium.pitch + x, first_lanes(kLanes));
    // The padding holds real neighbours in this layer, but perhaps not yet in the one above.
    if (x < medium.width) take_in(row * medium.pitch + x, first_lanes(medium.width - x));
  }
  return {-greatest(Neg(least)), greatest(most), -greatest(Neg(dimmest)),
          greatest(brightest),   greatest(jump), greatest(steepness)};
}

Diffused diffuse(const MediumPatch& given_medium, const Conductances& given_conductances,
                 float scale, bool add, Target total) {
  const MediumPatch medium = given_medium;
  const Conductances conductances = given_conductances;
  Diffused sums;
  for (Index row = 0; row < medium.rows; ++row) {
    float* const totals = total.data + row * total.pitch;
    Vec row_heating = all(0);
    Vec row_from_below = all(0);
    for (Index column = 0; column < medium.width; column += kLanes) {
      const Index i = row * medium.pitch + column;
      const Vec log_chi = load(medium.log_extinction + i);
      const Vec source = exp2(load(medium.log_source + i));
      // The extinction on a face is the geometric mean of its two cells'.
      const auto inflow = [&](Index offset) PRETILT_INLINE {
        return (exp2(load(medium.log_source + i + offset)) - source) *
               exp2(all(-0.5F) * (log_chi + load(medium.log_extinction + i + offset)));
      };
      const Vec below = all(conductances.below) * inflow(-medium.plane_size);
      Vec heating = MulAdd(all(conductances.above), inflow(medium.plane_size), below);
      heating = MulAdd(all(conductances.x), inflow(-1) + inflow(1), heating);
      heating = MulAdd(all(conductances.y), inflow(-medium.pitch) + inflow(medium.pitch), heating);
      heating *= all(scale);
      store(add ? load(totals + column) + heating : heating, totals + column);
      const auto real = first_lanes(medium.width - column);
      row_heating += IfThenElseZero(real, heating);
      row_from_below += IfThenElseZero(real, below);
    }
    sums.heating += GetLane(SumOfLanes(kFloats, row_heating));
    sums.from_below += double{scale} * GetLane(SumOfLanes(kFloats, row_from_below));
  }
  return sums;
}

HWY_INLINE Vec harvest_at(Harvest harvest, const MediumPatch& medium, const float* values,
                          Index i) {
  if (harvest == Harvest::kValue) return load(values + i);
  if (harvest == Harvest::kPositiveValue) return Max(load(values + i), all(0));
  if (harvest == Harvest::kSource) {
    return IfThenElseZero(load(medium.log_extinction + i) > all(kLogTransparent),
                          source_from(load(medium.log_source + i)));
  }
  const Vec chi = load(medium.extinction + i);
  const Vec emission = harvest == Harvest::kExchange ? load(medium.emission + i) : all(0);
  return IfThenElseZero(chi > all(kTransparent), MulSub(chi, load(values + i), emission));
}

double collect(Harvest harvest, const MediumPatch& given_medium, const float* values, float scale,
               bool add, Target total) {
  const MediumPatch medium = given_medium;
  double sum = 0;
  for (Index row = 0; row < medium.rows; ++row) {
    float* const totals = total.data + row * total.pitch;
    Vec row_sum = all(0);
    for (Index i = 0; i < medium.width; i += kLanes) {
      const Vec share = all(scale) * harvest_at(harvest, medium, values, row * medium.pitch + i);
      store(add ? load(totals + i) + share : share, totals + i);
      row_sum += IfThenElseZero(first_lanes(medium.width - i), share);
    }
    sum += GetLane(SumOfLanes(kFloats, row_sum));
  }
  return sum;
}

void deepen(const MediumPatch& given_medium, float path, const float* depth_above, Target depth) {
  const MediumPatch medium = given_medium;
  for (Index row = 0; row < medium.rows; ++row) {
    for (Index i = 0; i < medium.width; i += kLanes) {
      const float* const log_chi = medium.log_extinction + row * medium.pitch + i;
      const Vec a = load(log_chi);
      const Vec b = load(log_chi + medium.plane_size);
      const Vec sum = extinction_from(a) + extinction_from(b);
      // The extinction is exponential between the centres, except at a transparent cell's face.
      const Vec step = AbsDiff(a, b) * all(std::numbers::ln2_v<float>);
      const Vec middle = exp2(all(0.5F) * (a + b));
      const Vec simpson = MulAdd(all(4), middle, sum) * all(1.0F / 6);
      const Vec exact = AbsDiff(exp2(a), exp2(b)) / Max(step, all(0.25F));
      const Vec mean = IfThenElse(Min(a, b) > all(kLogTransparent),
                                  IfThenElse(step > all(0.25F), exact, simpson), all(0.5F) * sum);
      const Index at = row * depth.pitch + i;
      store(MulAdd(all(path), mean, depth_above != nullptr ? load(depth_above + at) : all(0)),
            depth.data + at);
    }
  }
}
