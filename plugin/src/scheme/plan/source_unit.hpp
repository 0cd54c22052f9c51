// A band that has no table takes a power of two near its typical source function as its unit.
#pragma once

#include <array>

#include "parallel/domain/communicator.hpp"
#include "scheme/table_lookup.hpp"

namespace pretilt {

// Of the source function in cgs, on one rank. Exponents are those of biased_exponent. Being whole,
// they sum exactly in any order.
struct SourceExponents {
  double count, sum;  // of the positive values
  // The ends that the unit must reach. Without a lowest, the source function of faint gas may
  // become zero.
  double lowest, highest;
};

// Collective. The geometric mean of the source, unless an end of the range would then be out of
// reach.
inline int source_exponent(SourceExponents own, Communicator& comm) {
  constexpr int kFloatBias = 127;
  std::array sums{own.count, own.sum};
  std::array ends{-own.lowest, own.highest};
  comm.sum(sums);
  comm.max(ends);
  const double lowest = -ends[0];
  const double highest = ends[1];
  const double typical = sums[0] > 0 ? std::round(sums[1] / sums[0]) : highest;
  return static_cast<int>(std::max(std::min(typical, lowest + kLogSourceRange - kDiscontinuityFade),
                                   highest + 1 - kLogSourceRange)) -
         kFloatBias;
}

}  // namespace pretilt
