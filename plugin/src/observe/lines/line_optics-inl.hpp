// From the gas on the rays to what the transfer needs at every wavelength.

using GasOnRays = std::array<Vec, LineGas::kFields>;

// What the tables say of the gas at one place.
class GasOptics {
 public:
  HWY_INLINE GasOptics(const LineTables& tables, const GasOnRays& gas)
      : tables_(tables),
        gas_(gas),
        place_(tables.axes, gas[LineGas::kLogTemperature], gas[LineGas::kLogSecond]),
        temperature_(value_within(tables.axes.temperature, gas[LineGas::kLogTemperature])) {}

  HWY_INLINE Vec temperature() const { return temperature_; }
  // For each unit of length.
  HWY_INLINE Vec log_amount(const float* table) const {
    return place_.in(table) + gas_[LineGas::kLogDensity];
  }
  HWY_INLINE Vec extinction(const float* table) const {
    return exp2(place_.log_extinction(table, gas_[LineGas::kLogDensity]));
  }
  HWY_INLINE Vec continuum(int end) const { return extinction(tables_.ends[end].log_extinction); }
  // In the unit of the first end.
  HWY_INLINE Vec source(int end) const {
    return planck(tables_.ends[end], temperature_) *
           all(tables_.ends[end].unit / tables_.ends[0].unit);
  }
  HWY_INLINE Vec per_width(float thermal) const {
    const Vec stirring = MulAdd(gas_[LineGas::kTurbulence], gas_[LineGas::kTurbulence],
                                all(tables_.turbulence * tables_.turbulence));
    return all(1) / Sqrt(MulAdd(all(thermal), temperature_, stirring));
  }

 private:
  const LineTables& tables_;
  const GasOnRays& gas_;
  TablePlace place_;
  Vec temperature_;
};

// Some fields, from a cubic through the four samples around each ray's place.
HWY_INLINE GasOnRays gas_at(std::span<const LineGas::Field> fields,
                            std::span<const LineGas> samples, Index lane, Vec place) {
  const Vec before = Floor(place);
  const std::array weights = cubic_weights(place - before);
  std::array<Integers, kLineTaps> taps;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (int m = 0; m < kLineTaps; ++m) {
    const Vec sample =
        clamp(before + all(static_cast<float>(m - 1)), 0, static_cast<float>(samples.size() - 1));
    taps[m] = as_integers(sample) * hn::Set(kIntegers, LineGas::kFields * kPack) +
              hn::Iota(kIntegers, static_cast<int>(lane));
  }
  GasOnRays gas;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  gas.fill(all(0));
  for (const LineGas::Field field : fields) {
    const float* const first = samples[0].fields[field].data();
    gas[field] = cubic(weights, LineGas::margin(field),
                       [&](int m) PRETILT_INLINE { return GatherIndex(kFloats, first, taps[m]); });
  }
  return gas;
}

HWY_INLINE void describe_field(const GasOnRays& gas, Index lane, NodeOptics& node) {
  const Vec along = gas[LineGas::kFieldQ];
  const Vec across = gas[LineGas::kFieldAcross];
  const Vec toward = gas[LineGas::kFieldToObserver];
  const Vec sideways = MulAdd(along, along, across * across);
  const Vec field = Sqrt(MulAdd(toward, toward, sideways) + all(1e-20F));
  const Vec per_field = all(1) / field;
  const Vec per_square = per_field * per_field;
  store(field, &node.field[lane]);
  store(sideways * per_square, &node.sin2[lane]);
  store((along - across) * (along + across) * per_square, &node.q[lane]);
  store(all(2) * along * across * per_square, &node.u[lane]);
  store(toward * per_field, &node.v[lane]);
}

HWY_INLINE void describe_continuum(const LineTables& tables, const GasOptics& optics,
                                   const GasOnRays& gas, Index lane, NodeOptics& node) {
  const Vec continuum = optics.continuum(0);
  const Vec source = optics.source(0);
  store(continuum, &node.continuum[lane]);
  store(source, &node.source[lane]);
  store(tables.is_even() ? all(0) : optics.continuum(1) - continuum, &node.continuum_rise[lane]);
  store(tables.is_even() ? all(0) : optics.source(1) - source, &node.source_rise[lane]);
  if (tables.ends[0].scatters) {
    const Vec excess = exp2(clamp(gas[LineGas::kLogScattering], -100, 100)) - all(1);
    store(excess * source * continuum, &node.scattered[lane]);
  }
}

HWY_INLINE Vec least_continuum(const NodeOptics& node, Index lane) {
  return load(&node.continuum[lane]) + Min(load(&node.continuum_rise[lane]), all(0));
}

// `share` is the path that the node stands for, times the usual number of nodes. `depth` is the
// continuum's, which dims an error by its exponential.
HWY_INLINE void describe_species(const LineTables& tables, const GasOptics& optics, Vec share,
                                 Vec depth, const Sightlines& sight, Index n, Index lane) {
  NodeOptics& node = sight.nodes[n];
  const Vec log_warmth = log2(optics.temperature() * all(1e-4F));
  const auto number = [&](const float* table, Vec log_factor) PRETILT_INLINE {
    return exp2(clamp(optics.log_amount(table) + log_factor - all(tables.log_length), -60, 90));
  };
  const Vec atoms = number(tables.log_atoms, all(0));
  const Vec electrons = number(tables.log_electrons, log_warmth * all(1.0F / 6));
  const Vec negligible = all(tables.negligible) * MulAdd(depth, depth, all(1)) *
                         (least_continuum(node, lane) + all(1) / Max(share, all(1e-10F)));
  store(all(1) / optics.temperature(), &node.per_kelvin[lane]);
  store(log_warmth, &node.log_warmth[lane]);
  store(atoms, &node.atoms[lane]);
  store(electrons, &node.electrons[lane]);
  store(negligible, &node.negligible[lane]);

  const Damping usual = tables.usual;
  const Vec most_atoms = atoms * Sqrt(Max(optics.temperature() * all(1e-4F), all(1)));
  const Vec log_damping =
      log2(MulAdd(all(usual.for_each_atom), most_atoms,
                  MulAdd(all(usual.for_each_electron), electrons, all(usual.radiative))) *
           all(std::numbers::inv_sqrtpi_v<float>));
  // 1 + Planck's function is the inverse of the factor for stimulated emission.
  const Vec log_least = log2(negligible * (all(1) + load(&node.source[lane])));
  for (std::size_t i = 0; i < tables.species.size(); ++i) {
    SpeciesOptics& species = sight.species[i * sight.nodes.size() + n];
    const Vec per_width = optics.per_width(tables.species[i].thermal);
    const Vec log_atoms = optics.log_amount(tables.species[i].log_atoms) - log_least;
    store(log_atoms + log2(per_width), &species.log_peak[lane]);
    store(log_atoms + log_damping, &species.log_wing[lane]);
    store(all(1) / per_width, &species.width[lane]);
    store(per_width, &species.per_width[lane]);
  }
}

// The lines come sorted by species.
void find_reaches(const LineTables& tables, const Sightlines& sight, Reach* reaches) {
  constexpr float kNever = -1e30F;
  const auto most = [&](const auto& value_at) PRETILT_INLINE {
    Vec found = all(kNever);
    for (std::size_t n = 0; n < sight.nodes.size(); ++n) {
      for (Index lane = 0; lane < kPack; lane += kLanes) found = Max(found, value_at(n, lane));
    }
    return greatest(found);
  };
  const float shift = most([&](std::size_t n, Index lane) PRETILT_INLINE {
    return Abs(load(&sight.nodes[n].redshift[lane]));
  });
  const float field = most([&](std::size_t n, Index lane)
                               PRETILT_INLINE { return load(&sight.nodes[n].field[lane]); });
  float width = 0;
  for (Index latest = -1; const KernelLine& line : tables.lines) {
    const SpeciesOptics* const species = sight.species + line.species * sight.nodes.size();
    if (std::exchange(latest, line.species) != line.species) {
      width = most([&](std::size_t n, Index lane)
                       PRETILT_INLINE { return load(&species[n].width[lane]); });
    }
    const float log_wing = most([&](std::size_t n, Index lane) PRETILT_INLINE {
      const Vec excited = all(-line.excitation) * load(&sight.nodes[n].per_kelvin[lane]);
      // The margin is for rounding.
      const auto counts =
          load(&species[n].log_peak[lane]) + excited > all(-line.log_strength - 0.01F);
      return IfThenElse(counts, load(&species[n].log_wing[lane]) + excited, all(kNever));
    });
    *reaches++ = {
        log_wing == kNever ? kNever : shift + line.splitting * field + kCoreWidths * width,
        std::exp2(std::clamp((log_wing + line.log_wing) / 2, -100.0F, 0.0F))};
  }
}

void describe(const LineTables& tables, const SampledRays& rays, const Sightlines& sight,
              Reach* reaches) {
  const Index count = std::ssize(sight.nodes);
  const LogAxis places{0, 1, std::ssize(rays.heights)};
  Lanes depths{};
  for (Index n = 0; n < count; ++n) {
    NodeOptics& node = sight.nodes[n];
    for (Index lane = 0; lane < kPack; lane += kLanes) {
      const Vec place = load(&node.place[lane]);
      const GasOnRays gas = gas_at(tables.fields, rays.gas, lane, place);
      const GasOptics optics(tables, gas);
      describe_continuum(tables, optics, gas, lane, node);
      store(AxisPlace(places, place).in(rays.heights.data()), &node.height[lane]);
      store(gas[LineGas::kRedshift], &node.redshift[lane]);
      describe_field(gas, lane, node);
      // The copies of a ray's last node must be as that one is.
      const NodeOptics& above = sight.nodes[std::max<Index>(n - 1, 0)];
      const Vec before = n > 0 ? load(&above.path[lane]) : all(0);
      const Vec depth =
          Min(MulAdd(before, Min(least_continuum(above, lane), least_continuum(node, lane)),
                     load(&depths[lane])),
              all(kHiddenDepth));
      store(depth, &depths[lane]);
      const Vec own = load(&node.path[lane]);
      const Vec share =
          IfThenElse(own > all(0), (own + before) * all(tables.usual_nodes / 2), all(1e20F));
      describe_species(tables, optics, share, depth, sight, n, lane);
    }
  }
  constexpr std::array kTemperature{LineGas::kLogTemperature};
  for (Index n = 0; n < count; ++n) {
    NodeOptics& near = sight.nodes[n];
    const NodeOptics& far = sight.nodes[std::min(n + 1, count - 1)];
    for (Index lane = 0; lane < kPack; lane += kLanes) {
      const Vec halfway = all(0.5F) * (load(&near.place[lane]) + load(&far.place[lane]));
      const GasOnRays gas = gas_at(kTemperature, rays.gas, lane, halfway);
      const Vec ends = load(&near.source[lane]) + load(&far.source[lane]);
      store(NegMulAdd(all(0.5F), ends, GasOptics(tables, gas).source(0)), &near.sag[lane]);
    }
  }
  find_reaches(tables, sight, reaches);
}
