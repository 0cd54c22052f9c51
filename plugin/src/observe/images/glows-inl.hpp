// The three ways in which gas shines in an image. `gas` gives any field at one place on the rays.

// With the logs that tell how much changes over a step.
struct Spot {
  Shine shine;
  Vec log_extinction, log_temperature;
};

HWY_INLINE Spot spot_of(Vec log_extinction, Vec source, Vec log_temperature) {
  return {{exp2(all(0.5F) * log_extinction), source}, log_extinction, log_temperature};
}

struct ContinuumGlow {
  static constexpr bool kIsThin = false;

  template <class Gas>
  HWY_INLINE static Vec source(const Glow& glow, const Gas& gas) {
    const Vec thermal =
        planck(glow, value_within(glow.axes.temperature, gas(LineGas::kLogTemperature)));
    return glow.scatters ? thermal * exp2(clamp(gas(LineGas::kLogScattering), -100, 100)) : thermal;
  }
  template <class Gas>
  HWY_INLINE static Spot at(const Glow& glow, const Gas& gas) {
    const Vec log_temperature = gas(LineGas::kLogTemperature);
    const TablePlace place(glow.axes, log_temperature, gas(LineGas::kLogSecond));
    return spot_of(place.log_extinction(glow.log_extinction, gas(LineGas::kLogDensity)),
                   source(glow, gas), log_temperature);
  }
};

// Numbers count in the glow's unit. Their bounds keep every product within float32.
struct Plasma {
  template <class Gas>
  HWY_INLINE Plasma(const Glow& glow, const Gas& gas)
      : log_temperature(gas(LineGas::kLogTemperature)),
        log_density(gas(LineGas::kLogDensityTimesT) - log_temperature),
        place(glow.axes, log_temperature, log_density),
        on_curves(glow.curve_temperature, log_temperature),
        electrons(number(glow.log_electrons == nullptr
                             ? gas(LineGas::kLogElectronsTimesT) - log_temperature
                             : place.in(glow.log_electrons) + log_density)) {}

  HWY_INLINE static Vec number(Vec log) {
    return exp2(clamp(log - all(Glow::kLogNumberUnit), -60, 40));
  }

  Vec log_temperature, log_density;
  TablePlace place;
  AxisPlace on_curves;
  Vec electrons;
};

struct FreeFreeGlow {
  static constexpr bool kIsThin = false;

  // Planck's function in kelvin, by its series for small photons.
  template <class Gas>
  HWY_INLINE static Vec source(const Glow& glow, const Gas& gas) {
    const Vec kelvin = value_within(glow.curve_temperature, gas(LineGas::kLogTemperature));
    return kelvin - all(glow.photon / 2) + all(glow.photon * glow.photon / 12) / kelvin;
  }
  // The electrons come from hydrogen first, then from helium, and then from its ion.
  template <class Gas>
  HWY_INLINE static Spot at(const Glow& glow, const Gas& gas) {
    const Plasma plasma(glow, gas);
    const Vec nuclei = Plasma::number(plasma.log_density + all(glow.log_nuclei));
    const Vec helium = all(glow.helium) * nuclei;
    const Vec doubled = Min(Max(plasma.electrons - nuclei - helium, all(0)), helium);
    const std::array by_charge{Max(nuclei - plasma.electrons, all(0)),
                               plasma.electrons - doubled - doubled, doubled};
    Vec sum = all(0);
    for (int charge = 0; charge < 3; ++charge) {
      sum = MulAdd(by_charge[charge], plasma.on_curves.in(glow.curves[charge]), sum);
    }
    return spot_of(clamp(log2(sum) + log2(plasma.electrons), kLogTransparent, kLogOpaque),
                   source(glow, gas), plasma.log_temperature);
  }
};

// Its source is the emission for each unit of path.
struct ThinGlow {
  static constexpr bool kIsThin = true;

  template <class Gas>
  HWY_INLINE static Spot at(const Glow& glow, const Gas& gas) {
    const Plasma plasma(glow, gas);
    return spot_of(plasma.place.log_extinction(glow.log_extinction, plasma.log_density),
                   plasma.electrons * plasma.electrons * plasma.on_curves.in(glow.curves[0]),
                   plasma.log_temperature);
  }
};
