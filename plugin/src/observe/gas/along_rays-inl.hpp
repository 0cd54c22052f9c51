// What images and spectra share: the gas between samples, its tables, and one step of transfer.

// For a place `u` of the way from the second of four even taps to the third.
HWY_INLINE std::array<Vec, kLineTaps> cubic_weights(Vec u) {
  const Vec inner = u * (u - all(1)) * all(1.0F / 6);
  return {inner * (all(2) - u), all(0), all(0.5F) * u * (u + all(1)) * (all(2) - u),
          inner * (u + all(1))};
}

// A place on an axis, which stops at its ends.
struct AxisPlace {
  HWY_INLINE AxisPlace(const LogAxis& axis, Vec log) {
    const auto last = static_cast<float>(axis.nodes - 1);
    const Vec place = clamp((log - all(axis.first)) * all(axis.per_log), 0, last);
    node = Min(Floor(place), all(last - 1));
    within = place - node;
  }
  HWY_INLINE Vec in(const float* values) const { return in(values, as_integers(node)); }
  HWY_INLINE Vec in(const float* values, Integers at) const {
    const Vec lower = GatherIndex(kFloats, values, at);
    return MulAdd(within, GatherIndex(kFloats, values + 1, at) - lower, lower);
  }

  Vec node, within;
};

HWY_INLINE Vec value_within(const LogAxis& axis, Vec log) {
  return exp2(
      clamp(log, axis.first, axis.first + static_cast<float>(axis.nodes - 1) / axis.per_log));
}

// A place in the gas's tables.
class TablePlace {
 public:
  HWY_INLINE TablePlace(const GasAxes& axes, Vec log_temperature, Vec log_second)
      : row_(axes.temperature.nodes),
        temperature_(axes.temperature, log_temperature),
        second_(axes.second, log_second),
        first_(
            as_integers(MulAdd(second_.node, all(static_cast<float>(row_)), temperature_.node))) {}

  HWY_INLINE Vec in(const float* table) const {
    const Vec lower = temperature_.in(table, first_);
    return MulAdd(second_.within, temperature_.in(table + row_, first_) - lower, lower);
  }
  HWY_INLINE Vec log_extinction(const float* table, Vec log_density) const {
    return clamp(in(table) + log_density, kLogTransparent, kLogOpaque);
  }

 private:
  Index row_;
  AxisPlace temperature_, second_;
  Integers first_;
};

// Planck's function, in the unit of the glow.
HWY_INLINE Vec planck(const Glow& glow, Vec temperature) {
  return all(1) / (exp2(all(glow.photon * std::numbers::log2e_v<float>) / temperature) - all(1));
}

// Of a path along which the extinction is exponential, from its roots at both ends: Simpson's rule.
HWY_INLINE Vec thickness(Vec path, Vec root, Vec other_root) {
  const Vec both = root + other_root;
  return all(1.0F / 6) * path * MulAdd(root + root, other_root, both * both);
}

// Over a step, the integrals of exp(-tau) times 1 - u, u and u (1 - u), where u goes from 0 at its
// near end to 1.
struct StepWeights {
  Vec passed, near, far, bulge;
};

HWY_INLINE StepWeights weights_of(Vec dtau) {
  const auto series = [&](auto... factors) PRETILT_INLINE {
    Vec sum = all(0);
    ((sum = dtau * (sum + all(factors))), ...);
    return sum;
  };
  const auto thin = dtau < all(0.25F);
  const Vec thin_near = series(-1.0F / 120, 1.0F / 24, -1.0F / 6, 0.5F);
  const Vec thin_far = series(1.0F / 163, -1.0F / 30, 1.0F / 8, -1.0F / 3, 0.5F);
  const Vec passed = attenuation(dtau);
  const Vec per_dtau = all(1) / dtau;
  const Vec mean = (all(1) - passed) * per_dtau;
  const Vec far = mean - passed;
  return {IfThenElse(thin, all(1) - thin_near - thin_far, passed),
          IfThenElse(thin, thin_near, all(1) - mean), IfThenElse(thin, thin_far, far),
          IfThenElse(thin, series(1.0F / 43, -1.0F / 12, 1.0F / 6),
                     NegMulAdd(far + far, per_dtau, mean))};
}

// One end of a step.
struct Shine {
  Vec root;  // of the extinction
  Vec source;
};

// What a step sends out of its near end. The source is a parabola in tau that stays between its
// ends. `sag` is its value halfway along the path, less their mean.
HWY_INLINE Vec emitted(const StepWeights& weights, const Shine& near, const Shine& far, Vec sag) {
  const Vec rise = far.source - near.source;
  const Vec bulge =
      MulAdd(rise + rise, (far.root - near.root) / (near.root + far.root), all(4) * sag);
  return MulAdd(weights.bulge, Min(Max(bulge, Neg(Abs(rise))), Abs(rise)),
                MulAdd(weights.far, far.source, weights.near * near.source));
}
