// Short names for Highway's vectors, and the two elementary functions of the hot loops.
// Like every -inl file here, it is included by kernels.cpp inside each instruction set's namespace.

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kLine> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kIntegers;
using Vec = hn::Vec<decltype(kFloats)>;
constexpr Index kLanes = hn::MaxLanes(kFloats);

HWY_INLINE Vec all(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Vec load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE void store(Vec value, float* to) { hn::StoreU(value, kFloats, to); }
HWY_INLINE Vec clamp(Vec x, float least, float most) { return Min(Max(x, all(least)), all(most)); }
HWY_INLINE float greatest(Vec x) { return GetLane(MaxOfLanes(kFloats, x)); }

// The lanes before `count`, which may be any number.
HWY_INLINE auto first_lanes(Index count) {
  return hn::FirstN(kFloats, static_cast<std::size_t>(std::clamp<Index>(count, 0, kLanes)));
}

// 2^x to 2e-7, for |x| < 126. It takes half the time of Highway's Exp, which checks the range.
HWY_INLINE Vec exp2(Vec x) {
  const Vec rounder = all(0x1.8p23F);  // adding it leaves the nearest integer in the low bits
  const Vec rounded = x + rounder;
  const Vec f = x - (rounded - rounder);
  Vec power = MulAdd(f, all(0.00132647272F), all(0.00967151281F));
  power = MulAdd(f, power, all(0.0555073374F));
  power = MulAdd(f, power, all(0.240222421F));
  power = MulAdd(f, power, all(0.693146978F));
  power = MulAdd(f, power, all(1));
  return BitCast(kFloats,
                 BitCast(kIntegers, power) + hn::ShiftLeft<23>(BitCast(kIntegers, rounded)));
}

// log2(x) - exponent, for x >= 0. Zero counts as 2^-127.
HWY_INLINE Vec log2(Vec x, int exponent = 0) {
  const auto bits = BitCast(kIntegers, Abs(x));
  const auto root_half = BitCast(kIntegers, all(std::numbers::sqrt2_v<float> / 2));
  const auto power = hn::ShiftRight<23>(bits - root_half);
  const Vec mantissa = BitCast(kFloats, bits - hn::ShiftLeft<23>(power));
  const Vec s = (mantissa - all(1)) / (mantissa + all(1));  // ln(mantissa) = 2 artanh(s)
  const Vec s2 = s * s;
  constexpr float kFactor = 2 * std::numbers::log2e_v<float>;
  Vec series = MulAdd(s2, all(kFactor / 7), all(kFactor / 5));
  series = MulAdd(s2, series, all(kFactor / 3));
  series = MulAdd(s2, series, all(kFactor));
  return MulAdd(s, series, ConvertTo(kFloats, power - hn::Set(kIntegers, exponent)));
}
