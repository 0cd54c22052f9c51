#pragma once

#include "files/common/solver_ref.hpp"
#include "files/io/spectra/spectra.hpp"

namespace pretilt::io {

// The wavelengths at which the flux is needed. For a star that rotates or has macroturbulence, they
// are even and fine, and reach as far beyond the samples as its speeds shift light.
LineWindow flux_window_for(const Spectra& spectra, const SolverRef& solver);

// Collective. Fills in the flux and its continuum.
void sum_over_disc(const SolverRef& solver, const LineWindow& window, Spectra& spectra);

}  // namespace pretilt::io
