// Short names for Highway's vectors, and the two elementary functions of the hot loops.
// Like every -inl file, it is included by api/dispatch inside each instruction set's namespace.

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kPack> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kIntegers;
using Vec = hn::Vec<decltype(kFloats)>;
using Integers = hn::Vec<decltype(kIntegers)>;
constexpr Index kLanes = hn::MaxLanes(kFloats);

HWY_INLINE Vec all(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Vec load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE void store(Vec value, float* to) { hn::StoreU(value, kFloats, to); }
HWY_INLINE Vec clamp(Vec x, float least, float most) { return Min(Max(x, all(least)), all(most)); }
HWY_INLINE float greatest(Vec x) { return GetLane(MaxOfLanes(kFloats, x)); }

// For whole numbers from 0 to 2^23. Highway's ConvertTo checks the range, and is slower.
HWY_INLINE Integers as_integers(Vec x) {
  return BitCast(kIntegers, x + all(0x1p23F)) - BitCast(kIntegers, all(0x1p23F));
}

// The lanes before `count`, which may be any number.
HWY_INLINE auto first_lanes(Index count) {
  return hn::FirstN(kFloats, static_cast<std::size_t>(std::clamp<Index>(count, 0, kLanes)));
}

// Makes the compiler form an address once. It would otherwise add the parts anew in every load
// from there, and on x86 each such load takes two slots instead of one.
template <class T>
HWY_INLINE T* in_register(T* address) {
  asm("" : "+r"(address));
  return address;
}

#if HWY_TARGET == HWY_AVX3
HWY_INLINE Vec fraction(Vec x) {
  return Vec{_mm512_reduce_ps(x.raw, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC)};
}
HWY_INLINE Vec times_exp2_of_floor(Vec factor, Vec x) {
  return Vec{_mm512_maskz_scalef_ps(0xFFFF, factor.raw, x.raw)};
}
#else
HWY_INLINE Vec fraction(Vec x) { return x - Floor(x); }
HWY_INLINE Vec times_exp2_of_floor(Vec factor, Vec x) {
  // The sum ends in the bits of the whole number, and the shift drops the others.
  const Integers whole = BitCast(kIntegers, Floor(x) + all(0x1.8p23F));
  return BitCast(kFloats, BitCast(kIntegers, factor) + hn::ShiftLeft<23>(whole));
}
#endif

// 2^x to 2e-7, for |x| < 126. It takes half the time of Highway's Exp, which checks the range.
HWY_INLINE Vec exp2(Vec x) {
  const Vec f = fraction(x);
  Vec power = MulAdd(f, all(0.00187931862F), all(0.00899099507F));
  power = MulAdd(f, power, all(0.0558186761F));
  power = MulAdd(f, power, all(0.240159271F));
  power = MulAdd(f, power, all(0.693151739F));
  return times_exp2_of_floor(MulAdd(f, power, all(1)), x);
}

// The share of light that passes this optical depth.
HWY_INLINE Vec attenuation(Vec depth) {
  return exp2(Min(depth, all(80)) * all(-std::numbers::log2e_v<float>));
}

// 1 / x at the powers of two, and linear in between.
HWY_INLINE Vec polygon_reciprocal(Vec x) {
  return BitCast(kFloats, hn::Set(kIntegers, 0x7F000000) - BitCast(kIntegers, x));
}

// 2^x at the whole numbers, and linear in between: never too low, and at most 6 % too high.
HWY_INLINE Vec polygon_exp2(Vec x) {
  return BitCast(kFloats, NearestInt(MulAdd(x, all(0x1p23F), all(127 * 0x1p23F))));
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

// Calls last(n, second(n, first(n))) for n below `count`. Each stage takes four in turn, which
// gives the processor independent work while it waits for results.
template <bool Hot = true, class First, class Second, class Last>
HWY_INLINE void in_stages(Index count, const First& first, const Second& second, const Last& last) {
  Index n = 0;
  // Where speed does not matter, five copies of the loop are not worth the time to compile them.
  if constexpr (Hot && kLanes > 1 && !HWY_IS_ASAN) {
    for (; n + 4 <= count; n += 4) {
      const std::array a{first(n), first(n + 1), first(n + 2), first(n + 3)};
      const std::array b{second(n, a[0]), second(n + 1, a[1]), second(n + 2, a[2]),
                         second(n + 3, a[3])};
#pragma GCC unroll 4
      for (Index m = 0; m < 4; ++m) last(n + m, b[m]);
    }
  }
  for (; n < count; ++n) last(n, second(n, first(n)));
}
