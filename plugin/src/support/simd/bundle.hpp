// Several vectors that stand for one `Real`. Each operation goes through all of them before the
// next begins. A long formula then gives the processor independent work while it waits for results,
// which it cannot look far enough ahead to find by itself.
#pragma once

#include <type_traits>

#include "support/simd/vec.hpp"

PRETILT_BEGIN_TARGET

template <int Count, class Part = Vec>
struct Bundle {
  // From part_at(m) for each of its parts.
  template <class PartAt>
  PRETILT_INLINE static Bundle of(const PartAt& part_at) {
    Bundle bundle;
    PRETILT_UNROLL
    for (int m = 0; m < Count; ++m) bundle.parts[m] = part_at(m);
    return bundle;
  }

  Bundle() = default;
  PRETILT_INLINE Bundle(Part value) {
    PRETILT_UNROLL
    for (Part& part : parts) part = value;
  }
  PRETILT_INLINE Bundle(float value) : Bundle(Part(value)) {}
  // GCC would copy the whole through memory, in pieces too small to be read back at once. These two
  // cannot be forced inline, as the implicit copies of structs have no instruction set.
  Bundle(const Bundle& other) { *this = other; }
  Bundle& operator=(const Bundle& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    PRETILT_UNROLL
    for (int m = 0; m < Count; ++m) parts[m] = other.parts[m];
    return *this;
  }
  ~Bundle() = default;

  PRETILT_INLINE Part operator[](int m) const { return parts[m]; }

  Part parts[Count];
};

// These apply a function of vec.hpp to each part. One argument may be a vector or a number.
#define PRETILT_UNARY(name)                                                           \
  template <int Count, class Part>                                                    \
  PRETILT_INLINE auto name(const Bundle<Count, Part>& a) {                            \
    return Bundle<Count, Part>::of([&](int m) PRETILT_LAMBDA { return name(a[m]); }); \
  }
#define PRETILT_BINARY(Result, name)                                                               \
  template <int Count>                                                                             \
  PRETILT_INLINE auto name(const Bundle<Count>& a, const std::type_identity_t<Bundle<Count>>& b) { \
    return Bundle<Count, Result>::of([&](int m) PRETILT_LAMBDA { return name(a[m], b[m]); });      \
  }                                                                                                \
  template <int Count>                                                                             \
  PRETILT_INLINE auto name(Vec a, const Bundle<Count>& b) {                                        \
    return name(Bundle<Count>(a), b);                                                              \
  }
PRETILT_BINARY(Vec, operator+)
PRETILT_BINARY(Vec, operator-)
PRETILT_BINARY(Vec, operator*)
PRETILT_BINARY(Vec, operator/)
PRETILT_BINARY(Vec, min)
PRETILT_BINARY(Vec, max)
PRETILT_BINARY(Vec, times_exp2_of_floor)
PRETILT_BINARY(Mask, operator<)
PRETILT_BINARY(Mask, operator>)
PRETILT_BINARY(Mask, operator>=)
PRETILT_UNARY(fractional_part)
PRETILT_UNARY(polygon_reciprocal)
#undef PRETILT_UNARY
#undef PRETILT_BINARY

template <int Count>
PRETILT_INLINE void operator+=(Bundle<Count>& a, const Bundle<Count>& b) {
  a = a + b;
}
template <int Count>
PRETILT_INLINE bool any(const Bundle<Count, Mask>& masks) {
  Mask joined = masks[0];
  for (int m = 1; m < Count; ++m) joined = joined || masks[m];
  return any(joined);
}
template <int Count>
PRETILT_INLINE bool all(const Bundle<Count, Mask>& masks) {
  Mask joined = masks[0];
  for (int m = 1; m < Count; ++m) joined = joined && masks[m];
  return all(joined);
}
template <int Count>
PRETILT_INLINE Bundle<Count> select(const Bundle<Count, Mask>& masks,
                                    const std::type_identity_t<Bundle<Count>>& if_true,
                                    const std::type_identity_t<Bundle<Count>>& if_false) {
  return Bundle<Count>::of(
      [&](int m) PRETILT_LAMBDA { return select(masks[m], if_true[m], if_false[m]); });
}
template <int Count>
PRETILT_INLINE Bundle<Count> exp2(const Bundle<Count>& x) {
  return exp2_by_polynomial(x);
}

// The vectors lie `step` floats apart.
template <int Count>
PRETILT_INLINE Bundle<Count> load(const float* from, Index step = kLanes) {
  return Bundle<Count>::of([&](int m) PRETILT_LAMBDA { return load(from + m * step); });
}
template <int Count>
PRETILT_INLINE void store(const Bundle<Count>& value, float* to, Index step = kLanes) {
  PRETILT_UNROLL
  for (int m = 0; m < Count; ++m) store(value[m], to + m * step);
}

// So many neighbouring vectors always fit into a pack.
constexpr int kPair = kLanes > 1 && kLanes < kPack ? 2 : 1;

// Calls visit(count, first) for runs that cover the numbers below `size`. `count` is a constant.
template <int Count, class Visit>
PRETILT_INLINE void in_bundles(Index size, const Visit& visit) {
  Index n = 0;
  // Where speed does not matter, a second copy of the loop is not worth the time to compile it.
  if constexpr (kLanes > 1 && !HWY_IS_ASAN) {
    for (; n + Count <= size; n += Count) visit(std::integral_constant<int, Count>(), n);
  }
  for (; n < size; ++n) visit(std::integral_constant<int, 1>(), n);
}

PRETILT_END_TARGET
