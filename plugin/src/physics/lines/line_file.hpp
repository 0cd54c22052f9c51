// The part of a line list that lies around one wavelength. All wavelengths are in nm in air.
#pragma once

#include <cmath>
#include <filesystem>

#include "physics/lines/list_formats.hpp"

namespace pretilt {

class LineFile {
 public:
  // It keeps all that a spectrum around `centre` can need.
  LineFile(std::string path, double centre);

  // False once the file has changed.
  bool serves(const std::string& path, double centre) const;
  // Those whose wings count between two wavelengths, less any that `named` has already.
  std::vector<const SpectralLine*> lines_for(double shortest, double longest,
                                             const std::vector<SpectralLine>& named) const;
  // Throws if the whole list lies too far from the centre to be meant.
  void require_near_centre() const;
  // Says what is taken between two wavelengths, and what is left out.
  std::string report(double shortest, double longest) const;
  double fingerprint() const { return fingerprint_; }

 private:
  using Stamp = std::pair<std::filesystem::file_time_type, std::uintmax_t>;
  Stamp stamp_now() const;

  std::string path_;
  double centre_;
  Stamp stamp_;
  ListKind kind_{};
  double first_ = HUGE_VAL, last_ = 0;  // of the whole file
  std::vector<ListedLine> lines_;
  double fingerprint_ = 0;
};

}  // namespace pretilt
