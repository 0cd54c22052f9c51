// Several vectors that stand for one `Real`. Each operation goes through all of them before the
// next begins. A long formula then gives the processor independent work while it waits for results,
// which it cannot look far enough ahead to find by itself.
#pragma once

#include <utility>

#include "support/simd/vec.hpp"

PRETILT_BEGIN_TARGET

template <int Count>
struct Bundle {
  // From vector_at(m) for each of its vectors.
  template <class VectorAt>
  static PRETILT_INLINE Bundle of(const VectorAt& vector_at) {
    Bundle bundle;
    PRETILT_UNROLL
    for (int m = 0; m < Count; ++m) bundle.vectors[m] = vector_at(m);
    return bundle;
  }
  Bundle() = default;
  // GCC would copy the whole through memory, in halves of vectors.
  PRETILT_INLINE Bundle(const Bundle& other) { *this = other; }
  PRETILT_INLINE Bundle& operator=(const Bundle& other) {
    PRETILT_UNROLL
    for (int m = 0; m < Count; ++m) vectors[m] = other.vectors[m];
    return *this;
  }
  PRETILT_INLINE Bundle(Vec value) {
    PRETILT_UNROLL
    for (Vec& vector : vectors) vector = value;
  }
  PRETILT_INLINE Bundle(float value) : Bundle(Vec(value)) {}
  PRETILT_INLINE Vec operator[](int m) const { return vectors[m]; }

  Vec vectors[Count];
};

#define PRETILT_UNARY(name)                                                     \
  template <int Count>                                                          \
  PRETILT_INLINE Bundle<Count> name(const Bundle<Count>& a) {                   \
    return Bundle<Count>::of([&](int m) PRETILT_LAMBDA { return name(a[m]); }); \
  }
#define PRETILT_BINARY(name)                                                          \
  template <int Count>                                                                \
  PRETILT_INLINE Bundle<Count> name(const Bundle<Count>& a,                           \
                                    const std::type_identity_t<Bundle<Count>>& b) {   \
    return Bundle<Count>::of([&](int m) PRETILT_LAMBDA { return name(a[m], b[m]); }); \
  }                                                                                   \
  template <int Count>                                                                \
  PRETILT_INLINE Bundle<Count> name(Vec a, const Bundle<Count>& b) {                  \
    return name(Bundle<Count>(a), b);                                                 \
  }
PRETILT_BINARY(operator+)
PRETILT_BINARY(operator-)
PRETILT_BINARY(operator*)
PRETILT_BINARY(operator/)
PRETILT_BINARY(min)
PRETILT_BINARY(max)
PRETILT_BINARY(times_exp2_of_floor)
PRETILT_UNARY(fractional_part)
PRETILT_UNARY(polygon_reciprocal)
#undef PRETILT_UNARY
#undef PRETILT_BINARY

template <int Count>
PRETILT_INLINE Bundle<Count> exp2(const Bundle<Count>& x) {
  return exp2_by_polynomial(x);
}

template <int Count>
PRETILT_INLINE Bundle<Count> load(const float* from, Index step) {
  return Bundle<Count>::of([&](int m) PRETILT_LAMBDA { return load(from + m * step); });
}
template <int Count>
PRETILT_INLINE void store(const Bundle<Count>& value, float* to, Index step) {
  PRETILT_UNROLL
  for (int m = 0; m < Count; ++m) store(value[m], to + m * step);
}

// Calls visit.operator()<count>(first) for runs that cover those below `size`.
template <int Count, class Visit>
PRETILT_INLINE void in_bundles(Index size, const Visit& visit) {
  Index n = 0;
  if constexpr (Count > 1 && kLanes > 1 && !HWY_IS_ASAN) {
    for (; n + Count <= size; n += Count) visit(std::integral_constant<int, Count>(), n);
  }
  for (; n < size; ++n) visit(std::integral_constant<int, 1>(), n);
}

PRETILT_END_TARGET
