// From the host's values to log extinction and log source.

// Gathers the largest bit pattern, in which signs, infinities and NaNs all rank above any number.
class Watch {
 public:
  HWY_INLINE Watch() : largest_(hn::Zero(kBits)) {}
  HWY_INLINE Vec operator()(Vec x) {
    largest_ = Max(largest_, BitCast(kBits, x));
    return x;
  }
  HWY_INLINE bool saw_more_than(float limit) const {
    return GetLane(MaxOfLanes(kBits, largest_)) > GetLane(BitCast(kBits, all(limit)));
  }

 private:
  static constexpr hn::RebindToUnsigned<decltype(kFloats)> kBits{};
  hn::Vec<decltype(kBits)> largest_;
};

constexpr float kLargestFloat = std::numeric_limits<float>::max();

HWY_INLINE Vec table_index(const AxisMap& axis, Vec x) {
  Vec index = all(0);
  for (const AxisMap::Hinge hinge : axis.hinges) {
    index = MulAdd(all(hinge.slope), Max(x - all(hinge.knot), all(0)), index);
  }
  return Min(index, all(static_cast<float>(axis.nodes - 1)));
}

HWY_INLINE auto outside(const AxisMap& axis, Vec x) {
  return Or(x < all(axis.hinges[0].knot), x > all(axis.highest));
}

GasCounts locate(const GasRules& given_rules, const GasSheets& gas) {
  const GasRules rules = given_rules;
  Watch watch_temperature;
  Watch watch_rest;
  GasCounts counts;
  for (Index row = 0; row < gas.rows; ++row) {
    float* const temperatures = gas.temperature.data + row * gas.temperature.pitch;
    float* const seconds = gas.second.data + row * gas.second.pitch;
    float* const densities = gas.density.data + row * gas.density.pitch;
    for (Index i = 0; i < round_up(gas.width, kLine); i += kLanes) {
      const Vec temperature = watch_temperature(load(temperatures + i));
      const Vec second = watch_rest(load(seconds + i));
      const Vec density = watch_rest(load(densities + i));
      const auto cut =
          And(temperature > all(rules.cut_temperature), second < all(rules.cut_pressure));
      const Vec log_temperature = log2(temperature, rules.temperature.exponent);
      const Vec log_second = log2(second, rules.second.exponent);
      store(table_index(rules.temperature, log_temperature), temperatures + i);
      store(table_index(rules.second, log_second), seconds + i);
      store(IfThenElse(Or(cut, density == all(0)), all(-1000), log2(density)), densities + i);
      const auto clamped = AndNot(
          cut, Or(outside(rules.temperature, log_temperature), outside(rules.second, log_second)));
      counts.clamped += CountTrue(kFloats, And(clamped, first_lanes(gas.width - i)));
    }
  }
  counts.suspect =
      watch_temperature.saw_more_than(rules.hottest) || watch_rest.saw_more_than(kLargestFloat);
  return counts;
}

HWY_INLINE Vec between(Vec a, Vec b, Vec fraction) { return MulAdd(fraction, b - a, a); }

void look_up(const BandTable& given_table, const GasSheets& gas, Sheet log_extinction,
             Sheet log_source) {
  const BandTable table = given_table;
  const Vec last_t = all(static_cast<float>(table.temperatures - 2));
  const Vec last_p = all(static_cast<float>(table.seconds - 2));
  const Vec seconds = all(static_cast<float>(table.seconds));
  for (Index row = 0; row < gas.rows; ++row) {
    for (Index i = 0; i < round_up(gas.width, kLine); i += kLanes) {
      const Vec t = load(gas.temperature.data + row * gas.temperature.pitch + i);
      const Vec p = load(gas.second.data + row * gas.second.pitch + i);
      const Vec log_density = load(gas.density.data + row * gas.density.pitch + i);
      const Vec t0 = Min(ConvertTo(kFloats, ConvertTo(kIntegers, t)), last_t);
      const Vec p0 = Min(ConvertTo(kFloats, ConvertTo(kIntegers, p)), last_p);
      const auto corner = ConvertTo(kIntegers, MulAdd(t0, seconds, p0));
      const auto along_p = [&](const float* opacity) HWY_ATTR {
        return between(GatherIndex(kFloats, opacity, corner),
                       GatherIndex(kFloats, opacity + 1, corner), p - p0);
      };
      const Vec log_opacity =
          between(along_p(table.log_opacity), along_p(table.log_opacity + table.seconds), t - t0);
      const auto node = ConvertTo(kIntegers, t0);
      const Vec source = between(GatherIndex(kFloats, table.log_source, node),
                                 GatherIndex(kFloats, table.log_source + 1, node), t - t0);
      store(clamp(log_opacity + log_density, kLogTransparent, kLogOpaque),
            log_extinction.data + row * log_extinction.pitch + i);
      store(clamp(source, -kLogSourceRange, kLogSourceRange),
            log_source.data + row * log_source.pitch + i);
    }
  }
}

void take_logs(Sheet values, Index width, Index rows, int exponent, float least, float most) {
  for (Index row = 0; row < rows; ++row) {
    float* const cells = values.data + row * values.pitch;
    for (Index i = 0; i < round_up(width, kLine); i += kLanes) {
      const Vec value = load(cells + i);
      store(IfThenElse(value > all(0), clamp(log2(value, exponent), least, most), all(least)),
            cells + i);
    }
  }
}
