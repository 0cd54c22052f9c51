// The lines' extinction and dispersion at one node, by kind of component and by wavelength.
using Profiles = std::array<std::array<Complex, kWavelengthsTogether>, 3>;

// One line at one node.
struct LineOptics {
  Vec peak;  // extinction at the centre, if there were no damping
  Vec width, per_width, splitting;
  Vec damping;  // in Doppler widths
  Vec reach;    // from its shifted centre; negative if it is negligible even there
};

template <bool Polarised>
HWY_INLINE LineOptics optics_of(const KernelLine& line, const NodeOptics& node,
                                const SpeciesOptics& species, Index lane, Vec log_peak) {
  const auto own = [&](const Lanes& lanes) PRETILT_INLINE { return load(&lanes[lane]); };
  const Vec per_width = own(species.per_width);
  const Vec by_atoms =
      all(line.damping.for_each_atom) * exp2(all(line.power) * own(node.log_warmth));
  const Vec damping = per_width * MulAdd(by_atoms, own(node.atoms),
                                         MulAdd(all(line.damping.for_each_electron),
                                                own(node.electrons), all(line.damping.radiative)));
  const Vec ratio = exp2(clamp(log_peak, -1, 100));
  // Where the Gaussian and the Lorentzian fall to the negligible.
  const Vec core = clamp(log_peak * all(std::numbers::ln2_v<float>), 0, kCoreWidths * kCoreWidths);
  const Vec widths = Sqrt(MulAdd(ratio * all(std::numbers::inv_sqrtpi_v<float>), damping, core));
  const Vec width = own(species.width);
  const Vec splitting = Polarised ? all(line.splitting) * own(node.field) : all(0);
  return {Min(ratio * own(node.negligible), all(0x1p60F)),
          width,
          per_width,
          splitting,
          damping,
          IfThenElse(log_peak > all(0), MulAdd(widths, width, splitting), all(-1))};
}

// Each ray ends a line by its own gas, and for all components at once. From 6 + 2 a widths out, the
// Voigt function is a / sqrt(pi) / (x^2 + a^2 - 3 / 2) to 0.2 %, which is far cheaper.
template <bool Polarised>
HWY_INLINE void add_line(const LineShape& shape, const LineOptics& optics, const NodeOptics& node,
                         Index lane, Index count, Profiles& profiles) {
  const Vec redshift = load(&node.redshift[lane]);
  const Vec core =
      Min(optics.reach, MulAdd(all(2), optics.damping, all(6)) * optics.width + optics.splitting);
  std::array<Index, kWavelengthsTogether>
      in_core;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  Index cores = 0;
  const auto distance = [&](Index m)
                            PRETILT_INLINE { return AbsDiff(all(shape.offsets[m]), redshift); };
  for (Index m = 0; m < count; ++m) {
    in_core[cores] = m;
    cores += AllFalse(kFloats, distance(m) < core) ? 0 : 1;
  }

  constexpr std::array kUnsplit{ZeemanComponent{ZeemanComponent::kPi, 0, 1}};
  const Vec rest = MulSub(optics.damping, optics.damping, all(1.5F));
  for (const auto& [kind, shift, strength] : Polarised ? shape.line->pattern : kUnsplit) {
    const Vec centre = MulAdd(all(shift), load(&node.field[lane]), redshift);
    const Vec peak = all(strength) * optics.peak;
    const Vec wing = peak * all(std::numbers::inv_sqrtpi_v<float>);
    const Vec absorbing = wing * optics.damping;
    for (Index m = 0; m < count; ++m) {
      const Vec x = (all(shape.offsets[m]) - centre) * optics.per_width;
      const Vec fall = IfThenElseZero(And(distance(m) >= core, distance(m) < optics.reach),
                                      all(1) / MulAdd(x, x, rest));
      Complex& sum = profiles[kind][m];
      sum.real = MulAdd(absorbing, fall, sum.real);
      if (Polarised) sum.imaginary = MulAdd(wing * x, NegMulAdd(fall, fall, fall), sum.imaginary);
    }
    for (const Index m : std::span(in_core).first(cores)) {
      const Quotient w =
          faddeeva(optics.damping, (all(shape.offsets[m]) - centre) * optics.per_width);
      const Vec scale = IfThenElseZero(distance(m) < core, peak / w.divisor);
      Complex& sum = profiles[kind][m];
      sum.real = MulAdd(scale, w.real, sum.real);
      if (Polarised) sum.imaginary = MulAdd(scale, w.imaginary, sum.imaginary);
    }
  }
}

template <bool Polarised>
HWY_INLINE void find_profiles(const Sightlines& sight, Index n, Index lane,
                              std::span<const LineShape> lines, Index count, Profiles& profiles) {
  for (int kind = 0; kind < 3; ++kind) {
    if (Polarised || kind == ZeemanComponent::kPi) profiles[kind].fill({all(0), all(0)});
  }
  const NodeOptics& node = sight.nodes[n];
  for (const LineShape& shape : lines) {
    const KernelLine& line = *shape.line;
    const SpeciesOptics& species = sight.species[line.species * sight.nodes.size() + n];
    const Vec excited = all(-line.excitation) * load(&node.per_kelvin[lane]);
    const Vec log_peak = load(&species.log_peak[lane]) + excited + all(line.log_strength);
    const auto counts =
        And(log_peak > all(0), load(&species.log_wing[lane]) + excited > all(shape.least_log_wing));
    if (AllFalse(kFloats, counts)) continue;
    const LineOptics optics = optics_of<Polarised>(line, node, species, lane, log_peak);
    const Vec redshift = load(&node.redshift[lane]);
    const Vec gap = Max(all(shape.least_offset) - redshift, redshift - all(shape.most_offset));
    if (AllFalse(kFloats, gap < optics.reach)) continue;
    add_line<Polarised>(shape, optics, node, lane, count, profiles);
  }
}
