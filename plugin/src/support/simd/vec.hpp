// A vector of floats that can stand for `Real` in the shared arithmetic. Scalars convert to it, so
// formulas read as they do for one number. The compiler fuses multiplications and additions.
#pragma once

#include "support/simd/real.hpp"
// Highway is configured by the header above.
#include <hwy/highway.h>

#include <array>

#include "support/grid/planes.hpp"

PRETILT_BEGIN_TARGET

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kPack> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kIntegers;
constexpr Index kLanes = hn::MaxLanes(kFloats);
using Integers = hn::Vec<decltype(kIntegers)>;

struct Vec {
  Vec() = default;
  PRETILT_INLINE Vec(float value) : raw(hn::Set(kFloats, value)) {}
  PRETILT_INLINE Vec(hn::Vec<decltype(kFloats)> lanes) : raw(lanes) {}

  hn::Vec<decltype(kFloats)> raw;
};

struct Mask {
  hn::Mask<decltype(kFloats)> raw;
};

PRETILT_INLINE Vec operator+(Vec a, Vec b) { return a.raw + b.raw; }
PRETILT_INLINE Vec operator-(Vec a, Vec b) { return a.raw - b.raw; }
PRETILT_INLINE Vec operator*(Vec a, Vec b) { return a.raw * b.raw; }
PRETILT_INLINE Vec operator/(Vec a, Vec b) { return a.raw / b.raw; }
PRETILT_INLINE Vec operator-(Vec a) { return Neg(a.raw); }
PRETILT_INLINE void operator+=(Vec& a, Vec b) { a = a + b; }
PRETILT_INLINE void operator-=(Vec& a, Vec b) { a = a - b; }
PRETILT_INLINE void operator*=(Vec& a, Vec b) { a = a * b; }

PRETILT_INLINE Mask operator<(Vec a, Vec b) { return {a.raw < b.raw}; }
PRETILT_INLINE Mask operator>(Vec a, Vec b) { return {a.raw > b.raw}; }
PRETILT_INLINE Mask operator<=(Vec a, Vec b) { return {a.raw <= b.raw}; }
PRETILT_INLINE Mask operator>=(Vec a, Vec b) { return {a.raw >= b.raw}; }
PRETILT_INLINE Mask operator==(Vec a, Vec b) { return {a.raw == b.raw}; }
PRETILT_INLINE Mask operator&&(Mask a, Mask b) { return {And(a.raw, b.raw)}; }
PRETILT_INLINE Mask operator||(Mask a, Mask b) { return {Or(a.raw, b.raw)}; }
PRETILT_INLINE Mask operator!(Mask a) { return {Not(a.raw)}; }

PRETILT_INLINE bool any(Mask mask) { return !AllFalse(kFloats, mask.raw); }
PRETILT_INLINE bool all(Mask mask) { return AllTrue(kFloats, mask.raw); }
PRETILT_INLINE Vec select(Mask mask, Vec if_true, Vec if_false) {
  return IfThenElse(mask.raw, if_true.raw, if_false.raw);
}
PRETILT_INLINE Vec min(Vec a, Vec b) { return Min(a.raw, b.raw); }
PRETILT_INLINE Vec max(Vec a, Vec b) { return Max(a.raw, b.raw); }
PRETILT_INLINE Vec abs(Vec x) { return Abs(x.raw); }
PRETILT_INLINE Vec sqrt(Vec x) { return Sqrt(x.raw); }
PRETILT_INLINE Vec floor(Vec x) { return Floor(x.raw); }

PRETILT_INLINE Vec load(const float* from) { return hn::LoadU(kFloats, from); }
PRETILT_INLINE void store(Vec value, float* to) { hn::StoreU(value.raw, kFloats, to); }
PRETILT_INLINE float max_of_lanes(Vec x) { return GetLane(MaxOfLanes(kFloats, x.raw)); }
PRETILT_INLINE float min_of_lanes(Vec x) { return GetLane(MinOfLanes(kFloats, x.raw)); }
PRETILT_INLINE float sum_of_lanes(Vec x) { return GetLane(SumOfLanes(kFloats, x.raw)); }

// The lanes before `count`, which may be any number.
PRETILT_INLINE Mask first_lanes(Index count) {
  return {hn::FirstN(kFloats, static_cast<std::size_t>(std::clamp<Index>(count, 0, kLanes)))};
}

PRETILT_INLINE Integers bits_of(Vec x) { return BitCast(kIntegers, x.raw); }
PRETILT_INLINE Vec from_bits(Integers bits) { return BitCast(kFloats, bits); }
// For whole numbers from 0 to 2^23. Highway's ConvertTo checks the range, and is slower.
PRETILT_INLINE Integers as_integers(Vec x) { return bits_of(x + 0x1p23F) - bits_of(0x1p23F); }
PRETILT_INLINE Vec gather(const float* values, Vec index) {
  return GatherIndex(kFloats, values, as_integers(index));
}

// Makes the compiler form an address once. It would otherwise add the parts anew in every load
// from there, and on x86 each such load takes two slots instead of one.
template <class T>
PRETILT_INLINE T* in_register(T* address) {
  asm("" : "+r"(address));
  return address;
}

#if HWY_TARGET == HWY_AVX3
PRETILT_INLINE Vec fractional_part(Vec x) {
  return hn::Vec512<float>{_mm512_reduce_ps(x.raw.raw, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC)};
}
PRETILT_INLINE Vec times_exp2_of_floor(Vec factor, Vec x) {
  return hn::Vec512<float>{_mm512_maskz_scalef_ps(0xFFFF, factor.raw.raw, x.raw.raw)};
}
#else
PRETILT_INLINE Vec fractional_part(Vec x) { return x - floor(x); }
PRETILT_INLINE Vec times_exp2_of_floor(Vec factor, Vec x) {
  // The sum ends in the bits of the whole number, and the shift drops the others.
  return from_bits(bits_of(factor) + hn::ShiftLeft<23>(bits_of(floor(x) + 0x1.8p23F)));
}
#endif

// 2^x to 2e-7, for |x| < 126. It takes half the time of Highway's Exp, which checks the range.
template <class Vectors>
PRETILT_INLINE Vectors exp2_by_polynomial(const Vectors& x) {
  const Vectors f = fractional_part(x);
  const Vectors tail = (f * 0.00187931862F + 0.00899099507F) * f + 0.0558186761F;
  return times_exp2_of_floor(((tail * f + 0.240159271F) * f + 0.693151739F) * f + 1, x);
}
PRETILT_INLINE Vec exp2(Vec x) { return exp2_by_polynomial(x); }

// log2(x) - exponent, for x >= 0. Zero counts as 2^-127.
PRETILT_INLINE Vec log2(Vec x, int exponent = 0) {
  const Integers bits = bits_of(abs(x));
  const Integers power = hn::ShiftRight<23>(bits - bits_of(std::numbers::sqrt2_v<float> / 2));
  const Vec mantissa = from_bits(bits - hn::ShiftLeft<23>(power));
  const Vec s = (mantissa - 1) / (mantissa + 1);  // ln(mantissa) = 2 artanh(s)
  const Vec s2 = s * s;
  constexpr float kFactor = 2 * std::numbers::log2e_v<float>;
  const Vec series = ((s2 * (kFactor / 7) + kFactor / 5) * s2 + kFactor / 3) * s2 + kFactor;
  return s * series + Vec(ConvertTo(kFloats, power - hn::Set(kIntegers, exponent)));
}

// On x86, Highway's NearestInt spends four more instructions on numbers that do not fit.
PRETILT_INLINE Integers nearest_integers(Vec x) {
#if HWY_TARGET == HWY_AVX3
  return Integers{_mm512_maskz_cvtps_epi32(0xFFFF, x.raw.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Integers{_mm256_cvtps_epi32(x.raw.raw)};
#else
  return NearestInt(x.raw);
#endif
}

PRETILT_INLINE Vec polygon_exp2(Vec x, float factor = 1) {
  return from_bits(nearest_integers(x * (factor * 0x1p23F) + 127 * 0x1p23F));
}
PRETILT_INLINE Vec polygon_reciprocal(Vec x) {
  return from_bits(hn::Set(kIntegers, 0x7F000000) - bits_of(x));
}

// Calls visit(index of the first lane, the lanes that lie within the row) along a row.
template <class Visit>
PRETILT_INLINE void for_each_vector(Index width, const Visit& visit) {
  for (Index i = 0; i < width; i += kLanes) visit(i, first_lanes(width - i));
}

PRETILT_END_TARGET
