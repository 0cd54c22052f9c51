// From the gas on the rays to what the transfer needs at every wavelength.

// A place in the tables.
class TablePlace {
 public:
  HWY_INLINE TablePlace(const LineTables& tables, Vec log_temperature, Vec log_second)
      : row_(tables.temperature.nodes) {
    const auto locate = [](const LineTables::Axis& axis, Vec log, Vec& within) PRETILT_INLINE {
      const auto last = static_cast<float>(axis.nodes - 1);
      const Vec place = clamp((log - all(axis.first)) * all(axis.per_log), 0, last);
      const Vec node = Min(Floor(place), all(last - 1));
      within = place - node;
      return node;
    };
    const Vec column = locate(tables.temperature, log_temperature, along_temperature_);
    const Vec row = locate(tables.second, log_second, along_second_);
    first_ = as_integers(MulAdd(row, all(static_cast<float>(row_)), column));
  }

  HWY_INLINE Vec in(const float* table) const {
    const auto in_row = [&](const float* row) PRETILT_INLINE {
      const Vec cooler = GatherIndex(kFloats, row, first_);
      return MulAdd(along_temperature_, GatherIndex(kFloats, row + 1, first_) - cooler, cooler);
    };
    const Vec lower = in_row(table);
    return MulAdd(along_second_, in_row(table + row_) - lower, lower);
  }

 private:
  Index row_;
  Integers first_;
  Vec along_temperature_, along_second_;
};

HWY_INLINE void describe_field(const LineGas& gas, Index lane, NodeOptics& node) {
  const Vec along = load(&gas.fields[LineGas::kFieldQ][lane]);
  const Vec across = load(&gas.fields[LineGas::kFieldAcross][lane]);
  const Vec toward = load(&gas.fields[LineGas::kFieldToObserver][lane]);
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

// Returns the most extinction that any wavelength can meet.
HWY_INLINE Vec describe_node(const LineTables& tables, const LineGas& gas, Index lane,
                             NodeOptics& node, LineOptics* lines) {
  const auto field = [&](LineGas::Field which)
                         PRETILT_INLINE { return load(&gas.fields[which][lane]); };
  const LineTables::Axis& axis = tables.temperature;
  const Vec log_temperature = clamp(field(LineGas::kLogTemperature), axis.first,
                                    axis.first + static_cast<float>(axis.nodes - 1) / axis.per_log);
  const Vec temperature = exp2(log_temperature);
  const TablePlace place(tables, log_temperature, field(LineGas::kLogSecond));
  const auto extinction = [&](const float* table) PRETILT_INLINE {
    return exp2(clamp(place.in(table) + field(LineGas::kLogDensity), -100, kLogOpaque));
  };
  Vec most = extinction(tables.log_continuum);
  store(most, &node.continuum[lane]);
  store(all(1) / (exp2(all(tables.photon * std::numbers::log2e_v<float>) / temperature) - all(1)),
        &node.source[lane]);
  store(field(LineGas::kRedshift), &node.redshift[lane]);
  describe_field(gas, lane, node);
  const Vec turbulence = field(LineGas::kTurbulence);
  const Vec stirring = MulAdd(turbulence, turbulence, all(tables.turbulence * tables.turbulence));
  for (const LineTables::Line& line : tables.lines) {
    const Vec per_width = all(1) / Sqrt(MulAdd(all(line.thermal), temperature, stirring));
    const Vec peak =
        extinction(line.log_strength) * per_width * all(std::numbers::inv_sqrtpi_v<float>);
    store(peak, &lines->peak[lane]);
    store(per_width, &lines->per_width[lane]);
    store(exp2(place.in(line.log_damping)) * per_width, &lines->damping[lane]);
    most += peak;
    ++lines;
  }
  return most;
}

// Each ray is cut at both ends by its own gas, through its paths, so that its result does not
// depend on its neighbours. An endless path hides all that lies behind it.
Range describe(const LineTables& tables, const LineGas* gas, std::span<const float> paths,
               const Sightlines& sight) {
  constexpr float kEndless = 1e18F;
  std::array<Lanes, 2> most{};  // by the node's parity
  Lanes continuum_depth{};
  Lanes greatest_depth{};
  Range visible{0, 0};
  for (bool open = true; open && visible.end <= std::ssize(paths); ++visible.end) {
    const Index n = visible.end;
    NodeOptics& far = sight.nodes[n];
    open = n == 0;
    bool clear = true;
    for (Index lane = 0; lane < kLine; lane += kLanes) {
      const Vec here =
          describe_node(tables, gas[n], lane, far, sight.lines + n * std::ssize(tables.lines));
      store(here, &most[n % 2][lane]);
      if (n == 0) continue;
      NodeOptics& near = sight.nodes[n - 1];
      const Vec path = all(paths[n - 1]);
      const Vec above = load(&continuum_depth[lane]);
      const Vec depth =
          MulAdd(path, Sqrt(load(&near.continuum[lane])) * Sqrt(load(&far.continuum[lane])), above);
      const Vec greatest = MulAdd(all(0.5F) * path, here + load(&most[1 - n % 2][lane]),
                                  load(&greatest_depth[lane]));
      const Vec counted = clamp(MulSub(greatest, all(1 / kClearDepth), all(1)), 0, 1);
      store(IfThenElse(above < all(kHiddenDepth), counted * path, all(kEndless)), &near.path[lane]);
      const Vec rise = Sqrt(load(&far.source[lane])) - Sqrt(load(&near.source[lane]));
      store(all(-0.5F) * rise * rise, &near.sag[lane]);
      store(depth, &continuum_depth[lane]);
      store(greatest, &greatest_depth[lane]);
      open = open || !AllFalse(kFloats, depth < all(kHiddenDepth));
      clear = clear && AllFalse(kFloats, counted > all(0));
    }
    if (clear) visible.begin = n;
  }
  return visible;
}
