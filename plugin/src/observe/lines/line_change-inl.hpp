// How much changes along a line of sight that a spectrum can see, and so how many nodes it needs.

// One sample of the gas, as far as it matters for that.
struct Landmark {
  GasOnRays gas;
  Vec continuum, peak;  // extinctions; the second has about the most that any wavelength can meet
  Vec log_source, per_width;
};

HWY_INLINE Landmark landmark_at(const LineTables& tables, const LineGas& sample, Index lane) {
  Landmark mark;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  mark.gas.fill(all(0));
  for (const LineGas::Field field : tables.fields)
    mark.gas[field] = load(&sample.fields[field][lane]);
  const GasOptics optics(tables, mark.gas);
  mark.continuum = optics.continuum(0);
  if (!tables.is_even()) mark.continuum = Min(mark.continuum, optics.continuum(1));
  mark.log_source = log2(optics.source(0));
  mark.per_width = optics.per_width(tables.least_thermal);
  mark.peak = MulAdd(optics.extinction(tables.log_strongest), mark.per_width, mark.continuum);
  return mark;
}

// An optical depth from the top. A step's error goes with that depth while it is small, and with
// the cube of its length in the logarithm, so nodes are best spaced evenly in its fourth root.
class Depth {
 public:
  HWY_INLINE Depth() : depth_(all(0)), root_(all(0)), scale_(all(0)) {}

  // Returns the change: about 1 for each doubling of a depth near 1.
  HWY_INLINE Vec add(Vec path, Vec near, Vec far) {
    const Vec before = scale_;
    depth_ =
        MulAdd(path * all(1.0F / 6), MulAdd(all(4), Sqrt(near) * Sqrt(far), near + far), depth_);
    root_ = Max(Sqrt(Sqrt(depth_)) - Sqrt(Sqrt(all(kClearDepth))), all(0));
    scale_ = all(6) * log2(MulAdd(all(2), root_, all(1)));
    return scale_ - before;
  }
  HWY_INLINE Vec value() const { return depth_; }
  // From 0 in clear gas to 1.
  HWY_INLINE Vec weight() const { return root_ / (root_ + all(0.5F)); }

 private:
  Vec depth_, root_, scale_;
};

void find_changes(const LineTables& tables, const SampledRays& rays, const Changes& changes) {
  const std::span samples = rays.gas;
  const std::span paths = rays.paths;
  // What counts as 1, besides: in the logs of the source and the extinction, and in Doppler widths.
  // They were chosen on solar lines. Too large a step coarsens a profile, which "high" would show.
  constexpr float kSourceStep = 0.25F;
  constexpr float kExtinctionStep = 2;
  constexpr float kShiftStep = 0.3F;
  for (Index lane = 0; lane < kPack; lane += kLanes) {
    Landmark near = landmark_at(tables, samples[0], lane);
    Depth continuum;
    Depth peak;
    Vec seen = all(0);
    for (std::size_t n = 0; n < paths.size(); ++n) {
      const auto open = continuum.value() < all(kHiddenDepth);
      if (AllFalse(kFloats, open)) break;
      seen += IfThenElseZero(open, all(1));
      const Vec dimming = all(1) / MulAdd(continuum.value(), all(0.5F), all(1));
      const Landmark far = landmark_at(tables, samples[n + 1], lane);
      const Vec deepening = continuum.add(all(paths[n]), near.continuum, far.continuum) +
                            peak.add(all(paths[n]), near.peak, far.peak);
      Vec turning = all(0);
      for (int field = LineGas::kFieldQ; field <= LineGas::kFieldToObserver; ++field) {
        turning =
            MulAdd(far.gas[field] - near.gas[field], far.gas[field] - near.gas[field], turning);
      }
      const Vec shift = MulAdd(all(tables.splitting), Sqrt(turning),
                               AbsDiff(far.gas[LineGas::kRedshift], near.gas[LineGas::kRedshift]));
      const Vec varying = AbsDiff(far.log_source, near.log_source) * all(1 / kSourceStep) +
                          AbsDiff(log2(far.peak), log2(near.peak)) * all(1 / kExtinctionStep) +
                          shift * far.per_width * all(1 / kShiftStep);
      store(dimming * MulAdd(peak.weight(), varying, deepening), &changes.by_step[n][lane]);
      near = far;
    }
    store(seen, &changes.steps_seen[lane]);
  }
}
