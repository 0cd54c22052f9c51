#pragma once

#include "cpu/medium/gas_reader.hpp"
#include "cpu/medium/host_medium.hpp"
#include "scheme/plan/band_survey.hpp"

namespace pretilt {

// Makes one band the medium, whichever source it has. That takes three stages: the ranks survey
// their own cells, reduce the surveys, and finish the medium. Several bands may be surveyed first.
struct BandLoader {
  // All three stages. Collective. Returns whether any gas scatters.
  bool load(const BandSource& band) const;

  // Local. Throws if the host's values are invalid. The band's cells are left in the medium if
  // `is_next`, and otherwise the medium's cells are undefined.
  void survey(const BandSource& band, const BandSurvey& found, bool is_next) const;
  // Local. Leaves the band's cells in the medium. It cannot fail once the band has been surveyed.
  void read(const BandSource& band) const;
  // Once the medium has the band's cells, and the survey has been reduced. It exchanges the halos
  // of the entering intensities, and returns whether any gas scatters.
  bool finish(const BandSource& band, const BandSurvey& all) const;

  CpuDomain& domain;
  GasReader& gas;
  Medium& medium;
  const TransferSettings& settings;
  bool with_derivatives = false;
  // Gives arrays with the same values that are quicker to read.
  std::function<GasArrays(const GasArrays&)> copies_of = std::identity();

  // The parts of reading.
  SourceRange read_logs(const BandSource& band, bool only_extremes = false) const;
  double read_epsilon(const BandSource& band) const;
};

}  // namespace pretilt
