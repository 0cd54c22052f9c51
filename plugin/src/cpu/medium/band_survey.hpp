// What all ranks must know of a band before any can sweep it. It is found for all bands of a pass
// at once, so that no reduction lies between their sweeps.
#pragma once

#include <span>
#include <vector>

#include "support/base/index.hpp"

namespace pretilt {

// First of one rank's cells, and after the reductions of the whole box.
struct BandSurvey {
  // As Extremes::pack leaves them. Without a unit of intensity, the source function's are in cgs.
  std::span<double> extremes;
  double& max_albedo;
  // The members of SourceExponents, for a band that has no unit of intensity yet.
  double &minus_lowest, &highest, &count, &sum;
};

// The surveys of some bands, in one array for each kind of reduction.
class BandSurveys {
 public:
  BandSurveys(Index bands, Index layers)
      : maxima(bands * maxima_per_band(layers)), sums(2 * bands), layers_(layers) {}

  // With the copy that a reduction makes.
  static Index bytes(Index bands, Index layers) {
    return 2 * Index{sizeof(double)} * bands * (maxima_per_band(layers) + 2);
  }
  BandSurvey operator[](Index band) {
    double* const own = &maxima[band * maxima_per_band(layers_)];
    return {{own + 3, own + maxima_per_band(layers_)},
            own[0],
            own[1],
            own[2],
            sums[2 * band],
            sums[2 * band + 1]};
  }

  std::vector<double> maxima, sums;

 private:
  static Index maxima_per_band(Index layers) { return 3 + 4 * layers; }

  Index layers_;
};

}  // namespace pretilt
