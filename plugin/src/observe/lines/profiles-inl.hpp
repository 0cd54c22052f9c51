// The lines' extinction and dispersion at one node, by kind of component and by wavelength.
using Profiles = std::array<std::array<Complex, kWavelengthsTogether>, 3>;

// One line at one node.
struct LineOptics {
  Vec peak;  // extinction at the centre, if there were no damping
  Vec per_width;
  Vec damping;  // in Doppler widths
  Vec reach;    // from its shifted centre; negative if it is negligible even there
};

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
  return {Min(ratio * own(node.negligible), all(0x1p60F)), per_width, damping,
          IfThenElse(log_peak > all(0),
                     MulAdd(all(line.splitting), own(node.field), widths / per_width), all(-1))};
}

template <bool Polarised>
HWY_INLINE void add_line(const LineShape& shape, const LineOptics& optics, const NodeOptics& node,
                         Index lane, Index count, Profiles& profiles) {
  constexpr std::array kUnsplit{ZeemanComponent{ZeemanComponent::kPi, 0, 1}};
  const Vec redshift = load(&node.redshift[lane]);
  // Each ray ends the line by its own gas, and for all components at once.
  const auto is_reached = [&](Index m) PRETILT_INLINE {
    return AbsDiff(all(shape.offsets[m]), redshift) < optics.reach;
  };
  Range near{0, count};
  while (!near.empty() && AllFalse(kFloats, is_reached(near.begin))) ++near.begin;
  while (!near.empty() && AllFalse(kFloats, is_reached(near.end - 1))) --near.end;

  std::array<Quotient, kWavelengthsTogether> w;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (const auto& [kind, shift, strength] : Polarised ? shape.line->pattern : kUnsplit) {
    const Vec centre = MulAdd(all(shift), load(&node.field[lane]), redshift);
    const Vec peak = all(strength) * optics.peak;
    for (Index m = near.begin; m < near.end; ++m) {
      w[m] = faddeeva(optics.damping, (all(shape.offsets[m]) - centre) * optics.per_width);
    }
    for (Index m = near.begin; m < near.end; ++m) {
      const Vec scale = IfThenElseZero(is_reached(m), peak / w[m].divisor);
      Complex& sum = profiles[kind][m];
      sum.real = MulAdd(scale, w[m].real, sum.real);
      if (Polarised) sum.imaginary = MulAdd(scale, w[m].imaginary, sum.imaginary);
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
    add_line<Polarised>(shape, optics_of(line, node, species, lane, log_peak), node, lane, count,
                        profiles);
  }
}
