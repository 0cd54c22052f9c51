// The arrays that a stop keeps between the way up and the way down.
#pragma once

#include "tilt/bundle.hpp"

namespace pretilt {

// A slab keeps a rung, and perhaps a relation after it. Other stops keep the flux.
constexpr Index kRungArrays = sizeof(Rung) / sizeof(float*);
constexpr Index kRelationArrays = sizeof(Relation) / sizeof(float*);

template <class AnyRung>
AnyRung rung_of(const Bundle& bundle, const Stop& stop) {
  static_assert(sizeof(AnyRung) == sizeof(Rung));
  return {bundle.kept(stop.first_array), bundle.kept(stop.first_array + 1)};
}

inline Relation relation_of(const Bundle& bundle, const Stop& stop) {
  const Index first = stop.first_array + kRungArrays;
  return {bundle.kept(first), bundle.kept(first + 1), bundle.kept(first + 2)};
}

}  // namespace pretilt
