// The formal solution of an image, from the observer inward. Each ray cuts the step between two
// samples into as many pieces as its own gas needs, so it owes nothing to other rays.

template <class Kind>
class Look {
 public:
  HWY_INLINE Look(const Glow& glow, const SampledRays& rays, float surface_tau, Gaze& seen,
                  Index lane)
      : glow_(glow),
        rays_(rays),
        surface_tau_(surface_tau),
        seen_(seen),
        lane_(lane),
        depth_(load(&seen.depth[lane])),
        light_(load(&seen.light[lane])),
        height_(load(&seen.height[lane])) {}

  HWY_INLINE bool follow(Range steps) {
    // In a loop of their own, the tables' look-ups overlap.
    std::array<Spot, kStepsTogether + 1> spots;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (Index i = 0; i <= steps.size(); ++i) spots[i] = at_sample(steps.begin + i);
    for (Index i = 0; i < steps.size() && !AllFalse(kFloats, is_open()); ++i) {
      cross(steps.begin + i, spots[i], spots[i + 1]);
    }
    const bool has_ended = steps.end == std::ssize(rays_.paths);
    if (has_ended && !Kind::kIsThin) gather(spots[steps.size()].shine.source);
    store(depth_, &seen_.depth[lane_]);
    store(light_, &seen_.light[lane_]);
    store(height_, &seen_.height[lane_]);
    return !has_ended && !AllFalse(kFloats, is_open());
  }

 private:
  HWY_INLINE auto is_open() const { return depth_ < all(kOpaqueDepth); }
  HWY_INLINE Vec sample(Index n, LineGas::Field field) const {
    return load(&rays_.gas[std::clamp<Index>(n, 0, std::ssize(rays_.paths))].fields[field][lane_]);
  }
  HWY_INLINE Spot at_sample(Index n) const {
    return Kind::at(glow_, [&](LineGas::Field field) PRETILT_INLINE { return sample(n, field); });
  }
  HWY_INLINE auto between(Index n, Vec u) const {
    return [this, n, weights = cubic_weights(u)](LineGas::Field field) PRETILT_INLINE {
      return cubic(weights, LineGas::margin(field),
                   [&](int m) PRETILT_INLINE { return sample(n + m - 1, field); });
    };
  }
  HWY_INLINE void gather(Vec emission) {
    light_ += IfThenElseZero(is_open(), attenuation(depth_) * emission);
  }

  // A piece's error goes with its light, and with the square of its changes or less. Thin light
  // may come from any temperature, and from a range of it as narrow as 0.1 dex.
  HWY_INLINE Vec pieces_for(Index n, const Spot& near, const Spot& far) const {
    constexpr float kMostPieces = 512;
    const Vec denser = Max(near.shine.root, far.shine.root);
    const Vec weight = Sqrt(Min(denser * all(std::sqrt(rays_.paths[n])), all(1)));
    const Vec warming = AbsDiff(near.log_temperature, far.log_temperature);
    Vec change = AbsDiff(near.log_extinction, far.log_extinction);
    if constexpr (Kind::kIsThin) {
      const Vec packing =
          AbsDiff(sample(n, LineGas::kLogDensityTimesT), sample(n + 1, LineGas::kLogDensityTimesT));
      const Vec hiding = Min(denser * denser * all(rays_.paths[n]), all(kOpaqueDepth));
      change =
          MulAdd(weight, all(2) * (change + hiding), MulAdd(all(40), warming, all(10) * packing));
    } else {
      // Wien's tail rises as this power of the temperature.
      const Vec steepness = all(1 + glow_.photon / 5000);
      change = weight * MulAdd(all(3) * steepness, warming, all(1.5F) * change);
    }
    const Vec dimming = all(glow_.fineness) / MulAdd(depth_, all(0.5F), all(1));
    return clamp(IfThenElseZero(is_open(), dimming * change), 1, kMostPieces);
  }

  HWY_INLINE void cross(Index n, const Spot& first, const Spot& last) {
    const Vec pieces = pieces_for(n, first, last);
    if (AllTrue(kFloats, pieces == all(1))) return pass(n, all(0), all(1), first.shine, last.shine);
    const Vec piece = all(1) / pieces;
    Shine near = first.shine;
    for (Vec from = all(0);;) {
      const Vec to = Min(from + piece, all(1));
      const auto is_last = Or(to == all(1), Not(is_open()));
      const bool is_done = AllTrue(kFloats, is_last);
      Shine far = last.shine;
      if (!is_done) {
        const Shine inner = Kind::at(glow_, between(n, to)).shine;
        far = {IfThenElse(is_last, far.root, inner.root),
               IfThenElse(is_last, far.source, inner.source)};
      }
      pass(n, from, to, near, far);
      if (is_done) return;
      near = far;
      from = to;
    }
  }

  HWY_INLINE void pass(Index n, Vec from, Vec to, const Shine& near, const Shine& far) {
    const Vec path = (to - from) * all(rays_.paths[n]);
    const Vec dtau = thickness(path, near.root, far.root);
    const StepWeights weights = weights_of(dtau);
    if constexpr (Kind::kIsThin) {
      const Vec mean = MulAdd(weights.near / dtau, near.source, weights.far / dtau * far.source);
      gather(IfThenElseZero(dtau > all(0), mean * path));
    } else {
      const auto is_faint = dtau < all(1e-3F);
      Vec sag = all(0);
      if (!AllTrue(kFloats, is_faint)) {
        const Vec halfway = Kind::source(glow_, between(n, all(0.5F) * (from + to)));
        sag = IfThenZeroElse(is_faint, NegMulAdd(all(0.5F), near.source + far.source, halfway));
      }
      gather(emitted(weights, near, far, sag));
    }
    const Vec remaining = all(surface_tau_) - depth_;
    const auto passes = And(remaining > all(0), dtau > remaining);
    Vec reached = to;
    if (!AllFalse(kFloats, passes)) {
      // As if the extinction were linear.
      const Vec share = remaining / dtau;
      const Vec a = near.root * near.root / (near.root * near.root + far.root * far.root);
      const Vec way = share / (a + Sqrt(Max(MulAdd(share, all(1) - a - a, a * a), all(0))));
      reached = IfThenElse(passes, MulAdd(way, to - from, from), to);
    }
    const Vec height =
        MulAdd(reached, all(rays_.heights[n + 1] - rays_.heights[n]), all(rays_.heights[n]));
    height_ = IfThenElse(remaining > all(0), height, height_);
    depth_ += dtau;
  }

  const Glow& glow_;
  const SampledRays& rays_;
  float surface_tau_;
  Gaze& seen_;
  Index lane_;
  Vec depth_, light_, height_;
};

template <class Kind>
bool look_as(const Glow& glow, const SampledRays& rays, Range steps, float surface_tau,
             Gaze& seen) {
  bool is_open = false;
  for (Index lane = 0; lane < kPack; lane += kLanes) {
    is_open |= Look<Kind>(glow, rays, surface_tau, seen, lane).follow(steps);
  }
  return is_open;
}

bool look(const Glow& glow, const SampledRays& rays, Range steps, float surface_tau, Gaze& seen) {
  constexpr std::array kByKind{look_as<ContinuumGlow>, look_as<FreeFreeGlow>, look_as<ThinGlow>};
  return kByKind[glow.kind](glow, rays, steps, surface_tau, seen);
}
