// A band that has no table takes a power of two near its typical source function as its unit.
#pragma once

#include "scheme/table_lookup.hpp"

namespace pretilt {

// Of the source function in cgs. Exponents are those of biased_exponent. Being whole,
// they sum exactly in any order.
struct SourceExponents {
  double count, sum;  // of the positive values
  // The ends that the unit must reach. Without a lowest, the source function of faint gas may
  // become zero.
  double lowest, highest;
};

// From those of the whole box. The geometric mean of the source, unless an end of the range would
// then be out of reach.
inline int source_exponent(const SourceExponents& all) {
  constexpr int kFloatBias = 127;
  const double typical = all.count > 0 ? std::round(all.sum / all.count) : all.highest;
  return static_cast<int>(
             std::max(std::min(typical, all.lowest + kLogSourceRange - kDiscontinuityFade),
                      all.highest + 1 - kLogSourceRange)) -
         kFloatBias;
}

}  // namespace pretilt
