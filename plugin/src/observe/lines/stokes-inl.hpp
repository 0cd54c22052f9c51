// Polarised transfer, dI/ds = -K (I - S), from the deepest node up. docs/explanations/synthesis.md
// has the method.

// The Q, U and V parts of something.
struct Triple {
  Vec q, u, v;
};
HWY_INLINE Triple scaled(Vec s, const Triple& a) { return {s * a.q, s * a.u, s * a.v}; }
HWY_INLINE Triple plus_scaled(const Triple& a, Vec s, const Triple& b) {
  return {MulAdd(s, b.q, a.q), MulAdd(s, b.u, a.u), MulAdd(s, b.v, a.v)};
}
HWY_INLINE Vec dot(const Triple& a, const Triple& b) {
  return MulAdd(a.q, b.q, MulAdd(a.u, b.u, a.v * b.v));
}
HWY_INLINE Triple plus_cross(const Triple& a, const Triple& b, const Triple& c) {
  return {MulAdd(b.u, c.v, NegMulAdd(b.v, c.u, a.q)), MulAdd(b.v, c.q, NegMulAdd(b.q, c.v, a.u)),
          MulAdd(b.q, c.u, NegMulAdd(b.u, c.q, a.v))};
}

struct Stokes {
  Vec i;
  Triple p;
};

// K over its diagonal, less 1. It takes (i, p) to (absorbing . p, absorbing i + p x turning).
struct Coupling {
  Triple absorbing, turning;
};

// The x for which x + weight * coupling * x = given.
HWY_INLINE Stokes solve(const Coupling& coupling, Vec weight, const Stokes& given) {
  const Triple eta = scaled(weight, coupling.absorbing);
  const Triple rho = scaled(weight, coupling.turning);
  // The inverse of p + p x rho, times 1 + rho^2.
  const auto unturned = [&](const Triple& p) PRETILT_INLINE {
    return plus_cross(plus_scaled(p, dot(rho, p), rho), rho, p);
  };
  const Vec norm = all(1) + dot(rho, rho);
  const Triple from_given = unturned(given.p);
  const Triple from_eta = unturned(eta);
  const Vec determinant = norm - dot(eta, from_eta);
  const Vec per_both = all(1) / (norm * determinant);
  const Vec i = MulSub(norm, given.i, dot(eta, from_given)) * norm * per_both;
  return {i, scaled(determinant * per_both, plus_scaled(from_given, Neg(i), from_eta))};
}

// One wavelength's light at the latest node.
struct Ray {
  Stokes light;
  Stokes coupled;  // coupling * (light - source)
  Shine shine;
};

// One wavelength's way from the latest node to the next. The three functions below fill and use it.
struct Step {
  Coupling coupling;  // at its near end
  Vec root, dtau, thermal;
  StepWeights weights;
};

// The extinction is exponential in height along a step.
template <bool Polarised>
HWY_INLINE void begin_step(const NodeOptics& node, Index lane, const Profiles& profiles, Index m,
                           float place, const Ray& ray, Step& step) {
  const auto own = [&](const Lanes& lanes) PRETILT_INLINE { return load(&lanes[lane]); };
  const Complex pi = profiles[ZeemanComponent::kPi][m];
  const Vec continuum = MulAdd(all(place), own(node.continuum_rise), own(node.continuum));
  step.thermal = MulAdd(all(place), own(node.source_rise), own(node.source));
  Vec extinction = continuum + pi.real;
  if constexpr (Polarised) {
    const Complex blue = profiles[ZeemanComponent::kBlue][m];
    const Complex red = profiles[ZeemanComponent::kRed][m];
    const Vec sigma = all(0.5F) * (blue.real + red.real);
    extinction = MulAdd(all(0.5F) * own(node.sin2), pi.real - sigma, sigma) + continuum;
    const Vec half = all(0.5F) / extinction;
    const auto terms = [&](Vec Complex::*part) PRETILT_INLINE {
      const Vec linear = half * NegMulAdd(all(0.5F), blue.*part + red.*part, pi.*part);
      return Triple{linear * own(node.q), linear * own(node.u),
                    half * (red.*part - blue.*part) * own(node.v)};
    };
    step.coupling = {terms(&Complex::real), terms(&Complex::imaginary)};
  }
  step.root = Sqrt(extinction);
  step.dtau = thickness(own(node.path), step.root, ray.shine.root);
}

HWY_INLINE void pass_intensity(const NodeOptics& node, Index lane, bool scatters, Step& step,
                               Ray& ray) {
  const StepWeights weights = step.weights = weights_of(step.dtau);
  Vec source = step.thermal;
  Vec sag = load(&node.sag[lane]);
  if (scatters) {
    const Vec whole = Max(source + load(&node.scattered[lane]) / (step.root * step.root), all(0));
    sag *= Min(whole / source, all(1));
    source = whole;
  }
  const Shine near{step.root, source};
  ray.light.i = MulAdd(weights.passed, ray.light.i, emitted(weights, near, ray.shine, sag));
  ray.shine = near;
}

// The coupling's term is linear in tau.
HWY_INLINE void polarise(const Step& step, Ray& ray) {
  const Vec source = step.thermal;
  const Coupling& coupling = step.coupling;
  const StepWeights& weights = step.weights;
  const Triple p =
      plus_scaled(plus_scaled(scaled(weights.passed, ray.light.p), Neg(weights.far), ray.coupled.p),
                  weights.near * source, coupling.absorbing);
  const Stokes light =
      solve(coupling, weights.near, {NegMulAdd(weights.far, ray.coupled.i, ray.light.i), p});
  ray.light = light;
  ray.coupled = {
      dot(coupling.absorbing, light.p),
      plus_cross(scaled(light.i - source, coupling.absorbing), light.p, coupling.turning)};
}

// Where the depth from the observer reaches 1. Its log is linear between the nodes.
HWY_INLINE Vec surface_height(const Sightlines& sight, Index lane, const Lanes* steps) {
  Vec depth = all(0);
  Vec height = load(&sight.nodes[0].height[lane]);
  for (std::size_t n = 0; n + 1 < sight.nodes.size(); ++n) {
    const auto is_above = depth < all(1);
    if (AllFalse(kFloats, is_above)) break;
    const Vec deeper = depth + load(&steps[n * kWavelengthsTogether][lane]);
    const Vec log_depth = log2(Max(depth, all(kClearDepth)));
    const Vec share = IfThenElse(deeper > all(1), log_depth / (log_depth - log2(deeper)), all(1));
    const Vec next = load(&sight.nodes[n + 1].height[lane]);
    height = IfThenElse(is_above, MulAdd(share, next - height, height), height);
    depth = deeper;
  }
  return height;
}

template <bool Polarised>
HWY_INLINE void transfer_lanes(const Sightlines& sight, Index lane,
                               std::span<const LineShape> lines, const Emergent& result) {
  const Index count = std::ssize(result.places);
  const Triple none{all(0), all(0), all(0)};
  std::array<Ray, kWavelengthsTogether> rays;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (Index m = 0; m < count; ++m) {
    const NodeOptics& last = sight.nodes.back();
    const Vec deepest =
        MulAdd(all(result.places[m]), load(&last.source_rise[lane]), load(&last.source[lane]));
    rays[m] = {{deepest, none}, {all(0), none}, {all(1), deepest}};
  }
  std::array<Step, kWavelengthsTogether> steps;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  Profiles profiles;                             // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (Index n = std::ssize(sight.nodes) - 1; n >= 0; --n) {
    const NodeOptics& node = sight.nodes[n];
    find_profiles<Polarised>(sight, n, lane, lines, count, profiles);
    // In short loops the processor overlaps the wavelengths, instead of waiting for each division.
    for (Index m = 0; m < count; ++m)
      begin_step<Polarised>(node, lane, profiles, m, result.places[m], rays[m], steps[m]);
    for (Index m = 0; m < count; ++m) pass_intensity(node, lane, sight.scatters, steps[m], rays[m]);
    for (Index m = 0; m < count && Polarised; ++m) polarise(steps[m], rays[m]);
    for (Index m = 0; m < count && result.height != nullptr; ++m)
      store(steps[m].dtau, &result.depths[n * kWavelengthsTogether + m][lane]);
  }
  for (Index m = 0; m < count; ++m) {
    const Stokes& light = rays[m].light;
    const std::array values{light.i, light.p.q, light.p.u, light.p.v};
    const Vec first = load(&result.gains[0][lane]);
    const Vec gain = MulAdd(all(result.places[m]), load(&result.gains[1][lane]) - first, first);
    for (int s = 0; s < (Polarised ? 4 : 1); ++s) {
      store(gain * values[s], result.stokes[s] + m * result.pitch + lane);
    }
    if (result.height == nullptr) continue;
    store(surface_height(sight, lane, result.depths + m), result.height + m * result.pitch + lane);
  }
}

void transfer(const Sightlines& sight, std::span<const LineShape> lines, const Emergent& result) {
  for (Index lane = 0; lane < kPack; lane += kLanes) {
    result.polarised ? transfer_lanes<true>(sight, lane, lines, result)
                     : transfer_lanes<false>(sight, lane, lines, result);
  }
}
