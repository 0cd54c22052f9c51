// What a number type `Real` offers to the shared arithmetic, besides its operators. These are the
// versions for float and double. vec.hpp has the same functions for a vector of floats.
#pragma once

#include <cmath>
#include <numbers>
#include <type_traits>

#include "support/simd/target.hpp"

PRETILT_BEGIN_TARGET

template <class T>
concept Scalar = std::is_arithmetic_v<T>;

template <Scalar A, Scalar B>
PRETILT_PURE std::common_type_t<A, B> select(bool condition, A if_true, B if_false) {
  return condition ? if_true : if_false;
}
template <Scalar A, Scalar B>
PRETILT_PURE auto min(A a, B b) {
  return select(a < b, a, b);
}
template <Scalar A, Scalar B>
PRETILT_PURE auto max(A a, B b) {
  return select(a > b, a, b);
}
template <class Real, class Low, class High>
PRETILT_PURE Real clamp(Real x, Low low, High high) {
  return min(max(x, low), high);
}

// A vector branches on all its lanes together. Such a branch only ever skips needless work.
PRETILT_PURE bool any(bool condition) { return condition; }
PRETILT_PURE bool all(bool condition) { return condition; }

// The index is a whole number.
template <Scalar Real>
PRETILT_PURE Real gather(const float* values, Real index) {
  return values[static_cast<int>(index)];
}

using std::abs;
using std::exp2;
using std::floor;
using std::log2;
using std::sqrt;

// log2(x) - exponent, for x >= 0. Taking out the exponent first keeps the digits.
PRETILT_PURE float log2(float x, int exponent) {
  int power = 0;
  const float mantissa = std::frexp(max(x, 0x1p-126F), &power);
  return log2(mantissa) + static_cast<float>(power - exponent);
}

// The same, kept from `lowest` to `highest`. Zero gives `lowest`.
template <class Real>
PRETILT_PURE Real limited_log(Real x, int exponent, float lowest, float highest) {
  return select(x > 0, clamp(log2(x, exponent), lowest, highest), lowest);
}

// 2^x at the whole numbers, and linear in between: never too low, and at most 6 % too high. A
// vector multiplies x by a constant factor at no cost.
template <Scalar Real>
PRETILT_PURE Real polygon_exp2(Real x, float factor = 1) {
  x *= factor;
  return exp2(floor(x)) * (1 + x - floor(x));
}

// 1 / x at the powers of two, and linear in between. A vector finds it without a division.
template <Scalar Real>
PRETILT_PURE Real polygon_reciprocal(Real x) {
  const Real corner = exp2(floor(log2(x)));
  return (3 - x / corner) / (2 * corner);
}

template <class Real>
PRETILT_PURE Real interpolate_linearly(Real from, Real to, Real fraction) {
  return fraction * (to - from) + from;
}

// exp(-tau). The limit keeps it a normal float.
template <class Real>
PRETILT_PURE Real transmission(Real tau) {
  return exp2(min(tau, 80) * -std::numbers::log2e_v<float>);
}

PRETILT_END_TARGET
