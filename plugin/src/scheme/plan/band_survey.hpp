// What all ranks must know of a band before any can sweep it. It is found for all bands of a pass
// at once, so that no reduction lies between their sweeps.
#pragma once

#include <span>
#include <vector>

#include "backend/backend.hpp"
#include "scheme/plan/source_unit.hpp"

namespace pretilt {

// First of one rank's cells, and after the reductions of the whole box.
struct BandSurvey {
  // As Extremes::pack leaves them. Without a unit of intensity, the source function's are in cgs.
  std::span<double> extremes;
  double& max_albedo;
  // The members of SourceExponents, for a band that has no unit of intensity yet.
  double &minus_lowest, &highest, &count, &sum;

  void note(const SourceExponents& own) const {
    minus_lowest = -own.lowest;
    highest = own.highest;
    count = own.count;
    sum = own.sum;
  }
  int exponent() const { return source_exponent({count, sum, -minus_lowest, highest}); }
};

// The surveys of some bands, in one array for each kind of reduction.
class BandSurveys {
 public:
  BandSurveys(Index bands, Index layers)
      : maxima_(bands * maxima_per_band(layers)), sums_(2 * bands), layers_(layers) {}

  // With the copy that a reduction makes.
  static Index bytes(Index bands, Index layers) {
    return 2 * Index{sizeof(double)} * bands * (maxima_per_band(layers) + 2);
  }
  BandSurvey operator[](Index band) {
    double* const own = &maxima_[band * maxima_per_band(layers_)];
    return {{own + 3, own + maxima_per_band(layers_)},
            own[0],
            own[1],
            own[2],
            sums_[2 * band],
            sums_[2 * band + 1]};
  }

  // Collective. Runs the local work that fills the surveys of these bands, and reduces them.
  void reduce_after(const LocalWork& work, std::span<const BandSource> bands, Communicator& comm) {
    comm.max_after(work.run, {work.maxima, maxima_});
    if (!std::ranges::all_of(bands, &BandSource::has_source_unit)) comm.sum(sums_);
  }

 private:
  static Index maxima_per_band(Index layers) { return 3 + 4 * layers; }

  std::vector<double> maxima_, sums_;
  Index layers_;
};

}  // namespace pretilt
