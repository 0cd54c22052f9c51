#pragma once

#include "api/solver/view_request.hpp"

namespace pretilt {

// The host's pretilt_spectrum, checked.
struct SpectrumRequest {
  // Other ranks may have the array, if the result is gathered.
  struct Output {
    bool wanted = false;
    std::optional<HostArray> array;
  };

  View view;
  double phi;
  bool gather;
  std::vector<SpectralLine> lines;
  std::vector<double> wavelengths;
  double turbulence;
  std::array<Output, 5> outputs;  // I, Q, U, V and the continuum
};

// Adds to the fingerprint what must be the same on every rank.
SpectrumRequest read_spectrum(const pretilt_spectrum* given, const Options& options,
                              const Grid& grid, Index rank, Fingerprint& fingerprint);

}  // namespace pretilt
