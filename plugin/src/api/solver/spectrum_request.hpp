#pragma once

#include "api/solver/view_request.hpp"
#include "observe/lines/stretches.hpp"

namespace pretilt {

// The host's pretilt_spectrum, checked. Wavelengths are in nm in air.
struct SpectrumRequest {
  // Other ranks may have the array, if the result is gathered.
  struct Output {
    bool wanted = false;
    std::optional<HostArray> array;
  };

  View view;
  double phi;
  bool gather;
  std::vector<SpectralLine> lines;  // those that are named
  std::vector<double> wavelengths;
  double turbulence;
  double centre = 0;
  bool is_wide = false;  // or else the continuum is that of the centre throughout
  const LineFile* list = nullptr;
  std::array<Output, 7> outputs{};  // the cubes of Synthesis, and the continuum's map

  Stretch stretch_of(double wavelength) const {
    return is_wide ? Stretch::around(wavelength) : Stretch{centre, centre};
  }
};

// Adds to the fingerprint what must be the same on every rank.
SpectrumRequest read_spectrum(const pretilt_spectrum* given, const Options& options,
                              Opacities& opacities, const Grid& grid, Index rank,
                              Fingerprint& fingerprint);

}  // namespace pretilt
